"""The start that a plan was made with, for a shop that states none and is planned again on a later day."""

import os
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from flowshop.instances.errors import InputError
from flowshop.instances.formats import files, json_format
from flowshop.instances.formats.sheets import dates, plan
from flowshop.instances.formats.sheets.loading import load_csv, open_workbook
from flowshop.instances.wall_clock import iso_moment


def origin_of_plan(source: object, usual: datetime) -> datetime | None:
    """The origin of a `Result`, its dictionary or a file, or None if the shop's `usual` one serves."""
    with suppress(InputError, OSError):  # reading the plan for its operations will say what is wrong with it
        if isinstance(source, str | os.PathLike):
            return _origin_in_file(Path(source), usual)
        shop = getattr(source, "shop", None)
        origin = source.get("origin") if isinstance(source, Mapping) else getattr(shop, "origin", None)
        if origin is not None:
            return dates.beginning(iso_moment(origin, "origin"))
    return None


def _origin_in_file(path: Path, usual: datetime) -> datetime | None:
    data = files.read_bytes(path)
    if data.startswith(files.ZIP_SIGNATURE):
        return plan.origin_in(open_workbook(data), usual)
    text = files.decode(data, [])
    if json_format.is_json(text):
        return origin_of_plan(json_format.parse(text), usual)
    return plan.origin_in({"plan": partial(load_csv, text)}, usual)
