"""The text layouts that open with the sizes of a shop: which one a file has, and the shops in it."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from flowshop.instances.arrays import Floats
from flowshop.instances.errors import shown
from flowshop.instances.formats.plain import opening, times
from flowshop.instances.formats.plain.lines import Lines
from flowshop.instances.formats.plain.sizes import Sizes, read_sizes
from flowshop.instances.generators import taillard
from flowshop.instances.instance import Instance
from flowshop.instances.objectives import WEIGHTED_TARDINESS

ShopReaders: TypeAlias = dict[str, Callable[[], Instance]]  # a file's shops by name, each read on demand

# Only so many letters tell the layout, which keeps a large or odd file from being slow.
PREAMBLE_LETTERS = 20_000  # an OR-Library file has a long text before its first shop
_NAME_ABOVE_PLUS_SIGNS = re.compile(r"^[ \t]*instance[ \t]+\S+\s+\++$", re.MULTILINE)


def shops_in_text(text: str, name: str, rows: str | None, notices: list[str]) -> ShopReaders | None:
    """The shops in the text, or None if it is a table or a bare matrix. `rows` is as in `ReadOptions`."""
    if _NAME_ABOVE_PLUS_SIGNS.search(text, 0, PREAMBLE_LETTERS):
        return _or_library_shops(Lines(text), rows, notices)
    first_lines = text[:PREAMBLE_LETTERS].split("\n")
    if opening.is_table(first_lines):
        return None
    found = opening.find_sizes(text, first_lines, rows, notices)
    if found is None:
        return None
    lines, sizes = found
    if sizes.are_taillards:
        return _taillard_shops(lines, sizes, name, rows, notices)
    return {name: partial(_only_shop, lines, sizes, name, rows, notices)}


def _only_shop(lines: Lines, sizes: Sizes, name: str, rows: str | None, notices: list[str]) -> Instance:
    """The processing times, then optionally Ruiz's sections SSD (setups) and Reldue (due dates)."""
    keywords = times.read_times(lines, sizes, rows, notices)
    while lines.left:
        section = lines.peek().lower()
        if section == "ssd" and "setups" not in keywords:
            lines.take("the setups")
            sizes.require_within_limits(setup_matrices=sizes.stages)
            keywords["setups"] = [_labelled_setups(lines, sizes.jobs, own) for own in range(sizes.stages)]
        elif section == "reldue" and "due" not in keywords:
            lines.take("the due dates")
            release, due, _, weight = lines.rows(sizes.jobs, 4, "the due dates", unset=(0, 2, 3)).T
            keywords |= {"release": release.clip(0), "due": due, "weight": np.abs(weight)}  # −1 is "none"
            keywords["objective"] = WEIGHTED_TARDINESS.name
        else:
            raise lines.error(
                f"expected SSD, Reldue or the end after {sizes.jobs} jobs, found {shown(lines.peek())}"
            )
    return Instance(name=name, **keywords)


def _labelled_setups(lines: Lines, jobs: int, stage: int) -> Floats:
    """One machine's matrix, below its label such as M0."""
    label = f"M{stage}"
    if (found := lines.take(f"the setups of {label}")).upper() != label:
        raise lines.error(f"expected {label}, found {shown(found)}", -1)
    return lines.rows(jobs, jobs, f"the setups of {label}")


def _taillard_shops(
    lines: Lines, sizes: Sizes, name: str, rows: str | None, notices: list[str]
) -> ShopReaders:
    """Blocks that each open with five numbers. A shop that is one of Taillard's own gets its usual name."""
    shops: list[dict[str, Any]] = [times.read_times(lines, sizes, rows, notices)]
    while lines.left:
        lines.skip_text()
        start = lines.at
        following = read_sizes(lines) if lines.left else None
        if following is None or not following.are_taillards:
            lines.at = min(start, len(lines.lines) - 1)
            raise lines.error(f"expected the five numbers of the next shop, found {shown(lines.peek())}")
        lines.skip_text()
        shops.append(times.read_times(lines, following._replace(named=sizes.named), rows, notices))
    found: ShopReaders = {}
    for number, keywords in enumerate(shops, 1):
        shop_name = taillard.name_of(keywords["processing"])
        if not shop_name or shop_name in found:
            shop_name = f"{name}:{number}" if len(shops) > 1 else name
        found[shop_name] = partial(Instance, name=shop_name, **keywords)
    return found


def _or_library_shops(lines: Lines, rows: str | None, notices: list[str]) -> ShopReaders:
    """Named shops between rules of plus signs, each with its times as pairs."""

    def read(at: int, name: str) -> Instance:
        lines.at = at + 1
        lines.take("the rule of plus signs")
        lines.take("the description")
        jobs, stages = lines.whole_numbers(2, "the numbers of jobs and machines")
        keywords = times.read_times(lines, Sizes(jobs, stages, lines.number(-1)), rows, notices)
        if not lines.peek().startswith("+"):
            lines.require_end()
        return Instance(name=name, **keywords)

    found: ShopReaders = {}
    for at, line in enumerate(lines.lines):
        if match := re.fullmatch(r"\s*instance\s+(\S+)\s*", line):
            if match[1] in found:
                raise lines.error(f"a second shop is named {shown(match[1])}", at)
            found[match[1]] = partial(read, at, match[1])
    return found
