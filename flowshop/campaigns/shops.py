"""The shops of a campaign: from files, folders and ranges to single shops with a content hash."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from flowshop.fingerprints import as_bytes
from flowshop.instances import unscaling
from flowshop.instances.arrays import Ints
from flowshop.instances.errors import InputError
from flowshop.instances.fields import CALENDAR_KEYS, FIELDS, Shape
from flowshop.instances.formats.options import ReadOptions
from flowshop.instances.formats.reading import is_one_shop, read_with, shops_in, with_options
from flowshop.instances.generators import taillard
from flowshop.instances.instance import Instance
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.shop import Shop

# Of the files that count in a folder.
SUFFIXES = ".txt", ".json", ".csv", ".xlsx", ".gz", ".dat", ".fsp", ".fjs", ""
_RANGE = re.compile(r"ta(\d{3})-ta(\d{3})")
_HIDDEN = ".", "~$"  # how names start that are passed over. The second is Excel's lock file


def expand(sources: Iterable[Any], reading: ReadOptions) -> Iterator[tuple[str, Callable[[], Instance]]]:
    """Each shop's place, and a function that reads it or raises `InputError`."""
    for source in sources:
        if isinstance(source, Instance):
            yield source.name, partial(with_options, source, reading)
        elif not isinstance(source, str | os.PathLike):
            yield str(source), partial(read_with, source, reading)  # reading it says what is wrong
        elif (span := _RANGE.fullmatch(str(source))) and not Path(source).exists():
            if not 1 <= int(span[1]) <= int(span[2]) <= taillard.SHOPS:
                raise InputError(f"{source}: a range runs upward, within ta001-ta120")
            yield from expand((f"ta{number:03}" for number in range(int(span[1]), int(span[2]) + 1)), reading)
        elif Path(source).is_dir() and not is_one_shop(Path(source)):
            entries = sorted(path for path in Path(source).iterdir() if not path.name.startswith(_HIDDEN))
            yield from expand(
                (path for path in entries if path.is_dir() or path.suffix.lower() in SUFFIXES), reading
            )
        else:
            try:
                places = shops_in(source)
            except InputError:
                places = [os.fspath(source)]  # reading it says the same again
            yield from ((place, partial(read_with, place, reading)) for place in places)


def content_hash(instance: Instance) -> str:
    """The same for the same shop in any file format. Journals hold it, so it must never change."""
    shop = in_ticks(instance)
    words = (
        shop.job_names,
        shop.stage_names,
        shop.objective.name,
        shop.flow.name,
        shop.permutation,
        shop.tick,
        shop.weight_unit,
    )
    digest = hashlib.sha256(json.dumps(words, default=str).encode())
    digest.update(as_bytes(shop.first_machine))
    for field in FIELDS:
        if not field.always_hashed:
            if not unscaling.is_used(shop, field):
                continue
            digest.update(field.key.encode())  # or two such fields with equal numbers would hash alike
        for part in _setup_rows(shop) if field.shape is Shape.MATRICES else [getattr(shop, field.key)]:
            digest.update(as_bytes(part))
    calendar = {key: value for key in CALENDAR_KEYS if (value := getattr(instance, key)) is not None}
    if calendar:
        digest.update(json.dumps(calendar).encode())
    return digest.hexdigest()


def _setup_rows(shop: Shop) -> Iterator[Ints]:
    """The setups between jobs, row by row so that families need no matrix, and then whose they are."""
    for matrix in range(len(shop.setup_times)):
        yield from (shop.setups_after(job, matrix) for job in range(shop.jobs))
    yield shop.setup_matrix
