"""The traits by which a report groups its shops, such as the size or the level of the setups."""

import re
from collections.abc import Callable, Iterable
from pathlib import PurePath
from typing import Any, NamedTuple

from flowshop.instances.errors import InputError, choose, shown

Record = dict[str, Any]
TraitChoice = str | Callable[[Record], object]  # as a user gives it

PATTERN_PREFIX = "name:"  # then comes a regular expression, and the trait is what it finds in the name
UNMATCHED = "other"
ALL = "all"  # in place of a trait's value, in a row that sums up the rows above it


class Trait(NamedTuple):
    """A column's heading, and what stands below it for the shop of a journal's record."""

    name: str
    of: Callable[[Record], str]


def _in_name(pattern: str) -> Callable[[Record], str]:
    """The trait that is the first match of a regular expression in the shop's name."""
    try:
        compiled = re.compile(pattern)
    except re.error as error:
        raise InputError(f"{shown(pattern)} is no regular expression: {error}") from None
    return lambda record: match[0] if (match := compiled.search(record["instance"])) else UNMATCHED


def _recorded(key: str) -> Callable[[Record], str]:
    """The trait that a journal holds under this key."""

    def trait(record: Record) -> str:
        if key not in record:
            raise InputError(
                f"a run on {shown(record['instance'])} is from a release that did not record its {key}: "
                f"group by a part of the name, as with '{PATTERN_PREFIX}SDST[0-9]+'"
            )
        return str(record[key])

    return trait


TRAITS: dict[str, Callable[[Record], str]] = {
    "size": lambda record: f"{record['jobs']}×{record['stages']}",
    "shop": _recorded("instance"),
    "set": _in_name(r"^[^\W\d_]+"),  # the letters with which the name begins
    "folder": lambda record: PurePath(str(record.get("source", ""))).parent.name or UNMATCHED,
    **{key: _recorded(key) for key in ("jobs", "stages", "machines", "setup_level", "objective", "flow")},
}


def traits_of(choices: TraitChoice | Iterable[TraitChoice]) -> list[Trait]:
    """The traits in a text like "setup_level,size", or in a list of names and functions of a record."""
    if isinstance(choices, str):
        choices = [name.strip() for name in choices.split(",")]
    elif not isinstance(choices, Iterable):
        choices = [choices]
    traits = [trait_of(choice) for choice in choices]
    if not traits or len({trait.name for trait in traits}) < len(traits):
        raise InputError("group by at least one trait, and by traits of different names")
    return traits


def trait_of(choice: TraitChoice) -> Trait:
    """The trait of this name, or one that a function works out."""
    if callable(choice):
        return Trait(getattr(choice, "__name__", "group"), lambda record: str(choice(record)))
    if isinstance(choice, str) and choice.startswith(PATTERN_PREFIX):
        return Trait(choice, _in_name(choice.removeprefix(PATTERN_PREFIX)))
    return Trait(choice, TRAITS[choose("trait", choice, [*TRAITS, f"{PATTERN_PREFIX}PATTERN"])])


def natural_order(text: str) -> list[Any]:
    """A key for sorting that puts 50×20 before 100×5."""
    return [float(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+\.?\d*)", text))]
