"""The shops of a campaign: from files, folders and ranges to single shops with a content hash."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from flowshop.instances.errors import InputError
from flowshop.instances.formats import is_one_shop, read, shops_in
from flowshop.instances.instance import Instance, in_ticks

SUFFIXES = ".txt", ".json", ".csv", ".xlsx", ".gz", ".dat", ".fsp", ""  # of the files that count in a folder
_ARRAYS = (
    "first_machine processing setups setup_matrix initial_setups release due weight transfer "
    "deterioration_date deterioration_penalty"
)


def expand(sources: Iterable[Any]) -> Iterator[tuple[str, Callable[[], Instance]]]:
    """Each shop's place, and a function that reads it or raises `InputError`."""
    for source in sources:
        if isinstance(source, Instance):
            yield source.name, source.replace
        elif not isinstance(source, str | os.PathLike):
            yield str(source), partial(read, source)
        elif (span := re.fullmatch(r"ta(\d{3})-ta(\d{3})", str(source))) and not Path(source).exists():
            if not 1 <= int(span[1]) <= int(span[2]) <= 120:
                raise InputError(f"{source}: a range runs upward, within ta001-ta120")
            yield from expand(f"ta{number:03}" for number in range(int(span[1]), int(span[2]) + 1))
        elif Path(source).is_dir() and not is_one_shop(Path(source)):
            entries = sorted(path for path in Path(source).iterdir() if not path.name.startswith((".", "~$")))
            yield from expand(path for path in entries if path.is_dir() or path.suffix.lower() in SUFFIXES)
        else:
            try:
                places = shops_in(source)
            except InputError:
                places = [os.fspath(source)]  # reading it says the same again
            yield from ((place, partial(read, place)) for place in places)


def content_hash(instance: Instance) -> str:
    """The same for the same shop in any file format. Journals hold it, so it must never change."""
    shop = in_ticks(instance)
    words = (
        shop.job_names,
        shop.stage_names,
        shop.objective,
        shop.flow,
        shop.permutation,
        shop.tick,
        shop.weight_unit,
    )
    digest = hashlib.sha256(json.dumps(words, default=str).encode())
    for name in _ARRAYS.split():
        digest.update(np.ascontiguousarray(getattr(shop, name), "<i8").data)
    return digest.hexdigest()
