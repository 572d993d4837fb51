"""An algorithm's parameters: a frozen dataclass whose fields know their ranges, set from a user's values."""

import dataclasses
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from flowshop.instances.errors import InputError, choose, shown

_TRUTHS = {"true": True, "false": False, "1": True, "0": False}


def parameter(default: Any, least: float = 0, most: float = 1, choices: tuple[str, ...] = ()) -> Any:
    """A field of the default's type: a number in a range, true or false, or one of the choices."""
    return dataclasses.field(default=default, metadata={"least": least, "most": most, "choices": choices})


def split_assignments(assignments: Iterable[str]) -> dict[str, str]:
    """The values by name, from texts like NAME=VALUE."""
    given: dict[str, str] = {}
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"expected a parameter as NAME=VALUE, found {shown(assignment)}")
        if name in given:
            raise InputError(f"the parameter {name} is given twice")
        given[name] = value
    return given


def set_parameters(kind: Any, method: str, given: Mapping[str, Any]) -> Any:
    """Make the dataclass `kind` with the user's values, which may be text from the command line.

    `kind` is None for a method without parameters.
    """
    if kind is None:
        if given:
            raise InputError(f"the method {method} has no parameters")
        return None
    fields = {field.name: field for field in dataclasses.fields(kind)}
    names = [choose(f"parameter of {method}", name, fields) for name in given]
    return kind(**{name: _convert(fields[name], given[name]) for name in names})


def _convert(field: dataclasses.Field[Any], value: Any) -> Any:
    """The user's value in the field's type, if it lies in the field's range."""
    least, most, choices = (field.metadata[key] for key in ("least", "most", "choices"))
    if choices:
        return choose(field.name, value, choices)
    if isinstance(field.default, bool):
        return _TRUTHS[choose(f"value of {field.name}", str(value).lower(), _TRUTHS)]
    whole = isinstance(field.default, int)
    try:
        number = float(value) if isinstance(value, str | Real) and not isinstance(value, bool) else None
    except (ValueError, OverflowError):
        number = None
    if number is None or not least <= number <= most or (whole and number % 1):
        kind = "whole number" if whole else "number"
        expected = f"a {kind} from {least} to {most:,}"
        raise InputError(f"the parameter {field.name} must be {expected}, not {shown(value)}")
    return int(number) if whole else number
