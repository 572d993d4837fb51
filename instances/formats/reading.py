"""Finding and reading the shop that a user names, whatever its layout."""

import os
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeAlias, cast

from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats import files, json_format, layouts
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.layouts import ShopReaders
from flowshop.instances.formats.options import ReadOptions, checked_options
from flowshop.instances.formats.plain import aligned, bare
from flowshop.instances.formats.plan_origin import origin_of_plan
from flowshop.instances.formats.sheets import frames, loading, words
from flowshop.instances.formats.sheets.frames import DataFrame
from flowshop.instances.formats.sheets.loading import Book, Sheet
from flowshop.instances.formats.sheets.reading import JOB_ROWS, shops_in_book
from flowshop.instances.formats.sheets.unseen import notices_of_unseen
from flowshop.instances.generators import taillard
from flowshop.instances.instance import Instance, with_notices

Source: TypeAlias = PathLike | DataFrame | Mapping[str, DataFrame]
LISTED_SHOPS = 4  # a message names all the shops of a file that has no more


def read(
    source: Source,
    *,
    origin: str | date | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    rows: str | None = None,
    stages: str | Iterable[str] | None = None,
    ignore: str | Iterable[str] | None = None,
    columns: str | Mapping[str, str] | None = None,
    per_unit: str | None = None,
    empty: str | None = None,
) -> Instance:
    """Read a shop: a file, a folder of CSV files, `FILE:NAME` or `FILE:NUMBER`, or `ta001` to `ta120`.

    A pandas data frame is read like a table in a file, and a dictionary of them like a workbook.
    The layout is recognised from the content, and gzip is unpacked. `origin` is the date and time of time 0,
    in place of the file's own. `time_unit` is "s", "min", "h" or "d", for a file that names none.
    `date_order` is "dmy", "mdy" or "ymd", for dates such as 01/03/27.

    The others say what a table leaves in doubt. Its `rows` are "jobs" or "stages". `stages` are the headings
    of its times, `ignore` those to leave out, and `columns` gives headings by their role, as in
    {"due": "Wanted"}. The column `per_unit` multiplies the times. With `empty="skip"`, a job skips a stage
    where it has no time.
    """
    options = checked_options(
        origin,
        time_unit,
        date_order,
        rows=rows,
        stages=stages,
        ignore=ignore,
        columns=columns,
        per_unit=per_unit,
        empty=empty,
    )
    return read_with(source, options)


def read_with(source: Source, options: ReadOptions, plan: object = None) -> Instance:
    """Like `read`. A shop that needs a start and states none takes that of the `plan`, if it has one."""
    notices: list[str] = []
    options = options._replace(plan_origin=partial(origin_of_plan, plan))
    if book := frames.book_of(source):
        with files.naming("the data frame"):
            instance = _pick(_shops_in_sheets(book, "shop", options, notices), None)
    else:
        path, wanted = locate(name := cast(PathLike, source))
        if not os.path.exists(path) and (built_in := taillard.built_in(os.fspath(name))):  # noqa: PTH110
            return with_options(built_in, options)
        with files.naming(path):
            instance = _pick(_shops_at(path, wanted, options, notices), wanted)
    return with_notices(instance, list(dict.fromkeys(notices)))


def as_instance(
    source: Instance | PathLike, objective: str | None, flow: str | None, plan: object = None
) -> Instance:
    """The shop that a public function is given, with its own objective and flow unless others are named."""
    instance = source if isinstance(source, Instance) else read_with(source, ReadOptions(), plan)
    return instance.replace(objective=objective, flow=flow)


def with_options(instance: Instance, options: ReadOptions) -> Instance:
    """A shop of numbers alone, with the origin and the unit that the user names."""
    changes = _clock_changes({"time_unit": instance.time_unit}, options)
    return instance.replace(**changes) if changes else instance


def shops_in(source: PathLike) -> list[str]:
    """For each shop in a file, a source that `read` takes."""
    path, wanted = locate(source)
    with files.naming(path):
        count = len(_shops_at(path, None, ReadOptions(), [])) if wanted is None and path.exists() else 1
    return [f"{path}:{number}" for number in range(1, count + 1)] if count > 1 else [os.fspath(source)]


def is_one_shop(folder: Path) -> bool:
    """Does the folder hold the sheets of one shop, and not a shop in each file?"""
    return any(words.role_of(title)[0] == "jobs" for title in loading.open_folder(folder, []))


def locate(source: PathLike) -> tuple[Path, str | None]:
    """Split a source into its file and the name or number of the shop in it."""
    if not isinstance(source, str | os.PathLike) or not os.fspath(source) or "\0" in str(source):
        raise InputError(f"expected the name of a file or of a built-in shop, found {shown(source)}")
    file, colon, wanted = os.fspath(source).rpartition(":")
    if colon and not os.path.exists(source) and os.path.exists(file):  # noqa: PTH110
        return Path(file), wanted
    return Path(source), None


def _shops_at(path: Path, wanted: str | None, options: ReadOptions, notices: list[str]) -> ShopReaders:
    """The shops in a file or a folder. What the user should know of the reading is added to `notices`."""
    if not path.exists():
        hint = "" if path.suffix else ", and the built-in shops are ta001 to ta120"
        raise InputError(f"no such file{hint}")
    stem = path.resolve().name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem
    name = "".join(letter if letter.isprintable() else "?" for letter in stem).strip() or "shop"
    if path.is_dir():
        return shops_in_book(loading.open_folder(path, notices), name, options, notices)
    data = files.read_bytes(path)
    if data.startswith(files.OLD_EXCEL_SIGNATURE):
        raise InputError("this is an old .xls workbook, or one with a password: save it as a plain .xlsx")
    if data.startswith(files.ZIP_SIGNATURE):
        book = _without_hidden_extras(loading.open_workbook(data), wanted, notices)
        return _shops_in_sheets(book, name, options, notices)
    text = files.decode(data, notices)
    del data  # the file may be large
    if not json_format.is_json(text) and (found := layouts.shops_in_text(text, name, options.rows, notices)):
        return {title: partial(_from_layout, reader, options) for title, reader in found.items()}
    if json_format.is_json(text) or path.suffix.lower() == ".json":
        return {name: partial(_from_json, text, name, options)}
    is_csv = aligned.has_delimiters(text[: files.OPENING_LETTERS])
    load = partial(loading.load_csv, text) if is_csv else partial(aligned.load_aligned, text, notices)
    return _shops_in_sheets({"jobs": load}, name, options, notices)


def _without_hidden_extras(book: Book, wanted: str | None, notices: list[str]) -> Book:
    """A hidden sheet of lists or old orders must not compete with the visible one for being the jobs."""
    unnamed = [title for title in book if words.role_of(title)[0] is None]
    if len(unnamed) < 2 or any(words.role_of(title)[0] == "jobs" for title in book):
        return book
    filled = {title: sheet for title in unnamed if (sheet := book[title](JOB_ROWS)).rows}
    hidden = [title for title, sheet in filled.items() if sheet.unseen.sheet]
    if len(hidden) == len(filled) or (wanted or "").lower() in map(str.lower, hidden):
        return book
    notices += [f"sheet {title} is hidden, and was not read" for title in hidden]
    return {title: load for title, load in book.items() if title not in hidden}


def _shops_in_sheets(book: Book, name: str, options: ReadOptions, notices: list[str]) -> ShopReaders:
    """The tables of a book. Where it has nothing but sheets of jobs, each may also be a bare matrix."""
    if any(words.role_of(title)[0] not in ("jobs", "notes", None) for title in book):
        return shops_in_book(book, name, options, notices)
    book = {title: lru_cache(1)(load) for title, load in book.items()}
    shops = shops_in_book(book, name, options, notices)

    def read_sheet(title: str) -> Instance:
        if (matrix := bare.matrix_in(book[title](JOB_ROWS))) is None:
            return shops[title]()
        own_name = name if len(shops) == 1 else f"{name}:{title}"
        return with_options(_from_matrix(matrix, own_name, options, notices), options)

    return {title: partial(read_sheet, title) for title in shops}


def _from_matrix(matrix: Sheet, name: str, options: ReadOptions, notices: list[str]) -> Instance:
    """A sheet of numbers alone. In a workbook, that may be a text layout which someone has pasted."""
    notices += notices_of_unseen(matrix)
    if matrix.place and (shops := layouts.shops_in_text(bare.as_text(matrix), name, options.rows, notices)):
        with files.naming(matrix.place):
            return _pick(shops, None)
    return bare.read_matrix(matrix, name, options, notices)


def _from_layout(reader: Callable[[], Instance], options: ReadOptions) -> Instance:
    return with_options(reader(), options)


def _from_json(text: str, name: str, options: ReadOptions) -> Instance:
    """The options come first, so that the file's dates count from the origin that the user names."""
    keywords = json_format.instance_keywords(text, name)
    return Instance(**keywords | _clock_changes(keywords, options))


def _clock_changes(keywords: dict[str, Any], options: ReadOptions) -> dict[str, Any]:
    """What the options set in a shop of these keywords."""
    options.require_no_headings()
    options.require_unit(keywords.get("time_unit"))
    if options.origin and not (options.time_unit or keywords.get("time_unit")):
        raise InputError(
            "with an origin, the unit of the times is needed: state s, min, h or d with --time-unit"
        )
    changes = {"origin": options.origin, "time_unit": options.time_unit}
    return {key: value for key, value in changes.items() if value}


def _pick(shops: ShopReaders, wanted: str | None) -> Instance:
    """Read the shop of that name or number, or the only one."""
    names = list(shops)
    if wanted is None and len(names) == 1:
        return shops[names[0]]()
    for number, name in enumerate(names, 1):
        if wanted is not None and (wanted.lower() == name.lower() or wanted.lstrip("0") == str(number)):
            return shops[name]()
    cause = f"the file holds {len(names)} shops" if wanted is None else f"no shop is called {shown(wanted)}"
    examples = ", ".join(names if len(names) <= LISTED_SHOPS else [*names[:2], "...", names[-1]])
    raise InputError(f"{cause}: add :NUMBER (1 to {len(names)}) or :NAME ({examples}) to the file's name")
