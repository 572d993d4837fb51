"""Instance files: finding the shop that a user names, whatever its layout, and writing one."""

import os
from functools import partial
from pathlib import Path

from flowshop.instances import limits
from flowshop.instances.errors import InputError, shown
from flowshop.instances.flows import BUFFERED
from flowshop.instances.formats import files, json_format, layouts
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets import loading, reading, saving
from flowshop.instances.formats.sheets.writing import sheets_of
from flowshop.instances.generators import taillard
from flowshop.instances.instance import Instance, with_notices
from flowshop.instances.objectives import MAKESPAN

SUFFIXES = ".json", ".xlsx", ".csv"
ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read(source: PathLike) -> Instance:
    """Read a shop: a file, a folder of CSV files, `FILE:NAME` or `FILE:NUMBER`, or `ta001` to `ta120`.

    The layout is recognised from the content, and gzip is unpacked.
    """
    path, wanted = locate(source)
    if not os.path.exists(path) and (instance := taillard.built_in(os.fspath(source))):  # noqa: PTH110
        return instance
    with files.naming(path):
        notices: list[str] = []
        return with_notices(_pick(_members(path, notices), wanted), list(dict.fromkeys(notices)))


def shops_in(source: PathLike) -> list[str]:
    """A source for each of its shops."""
    path, wanted = locate(source)
    with files.naming(path):
        count = len(_members(path, [])) if wanted is None and path.exists() else 1
    return [f"{path}:{number}" for number in range(1, count + 1)] if count > 1 else [os.fspath(source)]


def is_one_shop(folder: Path) -> bool:
    return any(reading.role_of(title)[0] == "jobs" for title in loading.open_folder(folder, []))


def locate(source: PathLike) -> tuple[Path, str | None]:
    """Split a source into its file and the name or number of the shop in it."""
    if not isinstance(source, str | os.PathLike) or not os.fspath(source) or "\0" in str(source):
        raise InputError(f"expected the name of a file or of a built-in shop, found {shown(source)}")
    file, colon, wanted = os.fspath(source).rpartition(":")
    if colon and not os.path.exists(source) and os.path.exists(file):  # noqa: PTH110
        return Path(file), wanted
    return Path(source), None


def names_a_folder(path: PathLike) -> bool:
    return not Path(path).suffix or os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(path)  # noqa: PTH112


def write_instance(instance: Instance, path: PathLike) -> None:
    suffix = (
        "" if names_a_folder(path) else files.require_suffix(path, SUFFIXES, "a shop, unless in a folder,")
    )
    if suffix == ".json":
        files.write_text(path, json_format.dump(instance.to_dict()))
        return
    sheets = sheets_of(instance)
    if any(sum(map(len, rows)) > limits.CELLS // (3 if suffix == ".xlsx" else 1) for rows in sheets.values()):
        raise InputError(f"{path}: the shop has too many setups for this format: write it as .json")
    if suffix == ".csv":
        plain = (instance.objective, instance.flow, instance.permutation) == (
            MAKESPAN.name,
            BUFFERED.name,
            True,
        )
        if len(sheets) > 3 or any(instance.transfer) or not plain:
            raise InputError(
                f"{path}: one table cannot hold all of this shop: name a folder or an .xlsx file"
            )
        files.write_text(path, saving.csv_text(sheets["jobs"]))
    else:
        (saving.save_workbook if suffix else saving.save_folder)(path, sheets)


def _members(path: Path, notices: list[str]) -> layouts.Members:
    if not path.exists():
        raise InputError("no such file" + ", and the built-in shops are ta001 to ta120" * (not path.suffix))
    stem = path.resolve().name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem
    name = "".join(sign if sign.isprintable() else "?" for sign in stem).strip() or "shop"
    if path.is_dir():
        return reading.members(loading.open_folder(path, notices), name, notices)
    data = files.read_bytes(path)
    if data.startswith(OLD_EXCEL):
        raise InputError("this is an old .xls workbook, or one with a password: save it as a plain .xlsx")
    if data.startswith(ZIP):
        return reading.members(loading.open_workbook(data), name, notices)
    text = files.decode(data, notices)
    del data
    if text[:10_000].lstrip().startswith(("{", "[")):
        return {name: partial(json_format.read_instance, text, name)}
    if found := layouts.members(text, name):
        return found
    if path.suffix.lower() == ".json":
        return {name: partial(json_format.read_instance, text, name)}
    if not any(delimiter in text[:10_000] for delimiter in loading.DELIMITERS):
        first = text[:10_000].lstrip().partition("\n")[0]
        raise InputError(
            f"line 1: {shown(first)} opens no CSV, JSON, Ruiz, Taillard, OR-Library or matrix file"
        )
    return reading.members({"jobs": partial(loading.load_csv, text)}, name, notices)


def _pick(members: layouts.Members, wanted: str | None) -> Instance:
    names = list(members)
    if wanted is None and len(names) == 1:
        return members[names[0]]()
    for number, name in enumerate(names, 1):
        if wanted is not None and (wanted.lower() == name.lower() or wanted.lstrip("0") == str(number)):
            return members[name]()
    cause = f"the file holds {len(names)} shops" if wanted is None else f"no shop is called {shown(wanted)}"
    examples = ", ".join(names if len(names) <= 4 else [*names[:2], "...", names[-1]])
    raise InputError(f"{cause}: add :NUMBER (1 to {len(names)}) or :NAME ({examples}) to the file's name")
