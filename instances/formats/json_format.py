"""Our JSON files: strict parsing, a readable layout, and the instance format."""

import json
import re
from typing import Any

from flowshop.instances import limits
from flowshop.instances.errors import InputError, choose, shown
from flowshop.instances.instance import KEYS, Instance

FORMAT = 1
_WORDS = "name", "jobs", "stages", "objective", "flow", "permutation"


def parse(text: str) -> dict[str, Any]:
    """The object in a JSON file of ours, without its format version."""
    if (
        text.count(",") > limits.JSON_ENTRIES
        or text.count("[") + text.count("{") + text.count('"') // 8 > limits.JSON_LISTS
    ):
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
    require_version(_as_numbers(document.pop("format", FORMAT)))
    return document


def require_version(version: object) -> None:
    if version != FORMAT or isinstance(version, bool):
        raise InputError(f"format: this release reads format {FORMAT}, and the file has {shown(version)}")


def dump(document: dict[str, Any]) -> str:
    """JSON text with the format version first, and one row of a table on each line."""
    return _layout({"format": FORMAT} | document, "") + "\n"


def read_instance(text: str, name: str) -> Instance:
    document = parse(text)
    if "operations" in document and "processing" not in document:
        raise InputError("this is a result, and an instance is needed here")
    for key in document:
        choose("key", key, KEYS)
    if "processing" not in document:
        raise InputError("the key 'processing' is missing")
    if document.get("name") is None:
        document["name"] = name
    return Instance(
        **{key: value if key in _WORDS else _as_numbers(value) for key, value in document.items()}
    )


def _as_numbers(value: Any, depth: int = 4) -> Any:
    """Some programs export numbers as text."""
    if isinstance(value, str) and re.fullmatch(r" *-?[0-9]{1,15}(\.[0-9]+)? *", value):
        return float(value) if "." in value else int(value)
    if depth and isinstance(value, list) and not set(map(type, value)) <= {int, float}:
        return [_as_numbers(entry, depth - 1) for entry in value]
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"the key {shown(key)} is given twice")
        document[key] = value
    return document


def _layout(value: Any, indent: str, key: str = "") -> str:
    inner = indent + "  "
    if not indent:
        lines = [f'{inner}"{key}": {_layout(entry, inner, key)}' for key, entry in value.items()]
        return "{\n" + ",\n".join(lines) + "\n}"
    if isinstance(value, list | tuple) and key and any(isinstance(row, list | tuple | dict) for row in value):
        deeper = key if key == "setups" else ""
        return "[\n" + ",\n".join(inner + _layout(row, inner, deeper) for row in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
