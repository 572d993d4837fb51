"""Instance files: finding the shop that a user names, whatever its layout, and writing one."""

import os
from functools import partial
from pathlib import Path

from flowshop.instances import taillard
from flowshop.instances.formats import files, json_format, layouts
from flowshop.instances.formats.files import PathLike
from flowshop.instances.instance import Instance, with_notices
from flowshop.instances.terms import InputError, shown


def read(source: PathLike) -> Instance:
    """Read a shop: a file, `FILE:NAME` or `FILE:NUMBER` in a file of several, or `ta001` to `ta120`.

    The layout is recognised from the content, and gzip is unpacked.
    """
    path, wanted = locate(source)
    if not os.path.isfile(path) and (instance := taillard.built_in(os.fspath(source))):  # noqa: PTH113
        return instance
    with files.naming(path):
        notices: list[str] = []
        return with_notices(_pick(_members(path, notices), wanted), notices)


def locate(source: PathLike) -> tuple[Path, str | None]:
    """Split a source into its file and the name or number of the shop in it."""
    if not isinstance(source, str | os.PathLike) or not os.fspath(source) or "\0" in str(source):
        raise InputError(f"expected the name of a file or of a built-in shop, found {shown(source)}")
    file, colon, wanted = os.fspath(source).rpartition(":")
    if colon and not os.path.exists(source) and os.path.isfile(file):  # noqa: PTH110, PTH113
        return Path(file), wanted
    return Path(source), None


def write_instance(instance: Instance, path: PathLike) -> None:
    if Path(path).suffix.lower() != ".json":
        raise InputError(f"{path}: an instance is written as .json")
    files.write_text(path, json_format.dump(instance.to_dict()))


def _members(path: Path, notices: list[str]) -> layouts.Members:
    if not path.exists():
        raise InputError("no such file" + ", and the built-in shops are ta001 to ta120" * (not path.suffix))
    name = Path(path.name.removesuffix(".gz")).stem.encode(errors="replace").decode().strip() or "shop"
    text = files.decode(files.read_bytes(path), notices)
    if text[:10_000].lstrip().startswith(("{", "[")):
        return {name: partial(json_format.read_instance, text, name)}
    if found := layouts.members(text, name):
        return found
    first = text.lstrip().partition("\n")[0]
    raise InputError(f"line 1: {shown(first)} opens no JSON, Ruiz, Taillard, OR-Library or matrix file")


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
