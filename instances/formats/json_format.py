"""Our JSON files: strict parsing, a readable layout, and the instance format."""

import json
import re
from typing import Any

from flowshop.instances import fields, limits, traits
from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.formats.files import OPENING_LETTERS
from flowshop.instances.instance_data import InstanceData, in_ticks

# A file has the lowest version that can hold it, so that an older release still reads what it could before.
FIRST_FORMAT = 1
PLANT_FORMAT = 2  # adds skipped stages, calendars, dates, replanning, families and carried columns
DEEPEST_NESTING = 4  # that of setups: stage, machine, previous job, next job
QUOTES_AS_A_LIST = 8  # texts take memory too: towards the limit, four of them count as one list
_INDENT = "  "
_NUMERIC_KEYS = "machines", "family_setups", *fields.BY_KEY


def is_json(text: str) -> bool:
    """Does the text open as JSON does?"""
    return text[:OPENING_LETTERS].lstrip().startswith(("{", "["))


def parse(text: str) -> dict[str, Any]:
    """The object in a JSON file of ours, without its format version."""
    lists = text.count("[") + text.count("{") + text.count('"') // QUOTES_AS_A_LIST
    if text.count(",") > limits.JSON_ENTRIES or lists > limits.JSON_LISTS:
        raise InputError(
            f"the JSON goes past the limit of {limits.JSON_ENTRIES:,} entries or {limits.JSON_LISTS:,} lists"
        )
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = (
            "the file ends too early" if error.pos >= len(text.rstrip()) else error.msg.removesuffix(" at")
        )
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with too many digits") from None
    if not isinstance(document, dict):
        raise InputError(f"expected a JSON object, found {shown(document)}")
    require_version(_as_numbers(document.pop("format", FIRST_FORMAT)))
    return document


def require_version(version: object) -> None:
    """Refuse a file of a format that this release does not know."""
    if version not in (FIRST_FORMAT, PLANT_FORMAT) or isinstance(version, bool):
        known = f"formats {FIRST_FORMAT} and {PLANT_FORMAT}"
        raise InputError(f"format: this release reads {known}, and the file has {shown(version)}")


def version_of(instance: InstanceData, *also: str) -> int:
    """The lowest format version that holds the shop. In this kind of file, format 1 lacks `also`."""
    keys = "downtime", *fields.CALENDAR_KEYS, *also
    has_new_key = any(getattr(instance, key) is not None for key in keys)
    return PLANT_FORMAT if has_new_key or not traits.full_routes(in_ticks(instance)) else FIRST_FORMAT


def dump(document: dict[str, Any]) -> str:
    """JSON text with one row of a table on each line. The document's first key is its `format`."""
    lines = [
        f'{_INDENT}"{key}": {_layout(value, _INDENT, _is_nested(key))}' for key, value in document.items()
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def instance_keywords(text: str, name: str) -> dict[str, Any]:
    """The keywords of the `Instance` in a file. It is called `name` unless it names itself."""
    document = parse(text)
    if "operations" in document and "processing" not in document:
        raise InputError("this is a result, and an instance is needed here")
    for key in document:
        choose("key", key, fields.KEYS)
    if "processing" not in document:
        raise InputError("the key 'processing' is missing")
    if document.get("name") is None:
        document["name"] = name
    return {key: _as_numbers(value) if key in _NUMERIC_KEYS else value for key, value in document.items()}


def _as_numbers(value: Any, depth: int = DEEPEST_NESTING) -> Any:
    """Turn texts that are numbers into numbers, since some programs export them so."""
    if isinstance(value, str) and re.fullmatch(r" *-?[0-9]{1,15}(\.[0-9]+)? *", value):
        return float(value) if "." in value else int(value)
    if depth and isinstance(value, list) and not set(map(type, value)) <= {int, float}:
        return [_as_numbers(entry, depth - 1) for entry in value]
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Make a JSON object, and refuse a key that would silently replace an earlier one."""
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"the key {shown(key)} is given twice")
        document[key] = value
    return document


def _is_nested(key: str) -> bool:
    """Does the key hold tables within a table?"""
    key = key.removeprefix("family_")
    return key in fields.BY_KEY and fields.BY_KEY[key].shape is fields.Shape.MATRICES


def _layout(value: Any, indent: str, is_nested: bool) -> str:
    """A table with a row on each line, and anything else on one line."""
    if not (isinstance(value, list | tuple) and any(isinstance(row, list | tuple | dict) for row in value)):
        return _one_line(value)
    inner = indent + _INDENT
    rows = (_layout(row, inner, is_nested) if is_nested else _one_line(row) for row in value)
    return "[\n" + ",\n".join(inner + row for row in rows) + f"\n{indent}]"


def _one_line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
