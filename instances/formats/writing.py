"""Saving a shop as JSON, as a workbook, as one CSV table or as a folder of them."""

import os
from pathlib import Path

from flowshop.instances import fields, limits
from flowshop.instances.errors import InputError
from flowshop.instances.formats import files, json_format
from flowshop.instances.formats.files import PathLike
from flowshop.instances.formats.sheets import saving
from flowshop.instances.formats.sheets.saving import Rows
from flowshop.instances.formats.sheets.writing import alone, sheets_of
from flowshop.instances.instance_data import DEFAULT_FLOW, DEFAULT_OBJECTIVE, InstanceData

SUFFIXES = ".json", ".xlsx", ".csv"
# A cell takes more bytes in a workbook than in CSV, and the file must stay small enough to be read back.
MOST_WORKBOOK_CELLS = limits.CELLS // 3


def suffix_of(path: PathLike, suffixes: tuple[str, ...] = SUFFIXES) -> str:
    """The suffix of a shop's file, which must be one of these. It is empty if the path names a folder."""
    if not Path(path).suffix or os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(path):  # noqa: PTH112
        return ""
    return files.require_suffix(path, suffixes, "a shop, unless in a folder,")


def write_instance(instance: InstanceData, path: PathLike) -> None:
    """Save the shop in the format that the path's suffix names."""
    suffix = suffix_of(path)
    if suffix == ".json":
        version = json_format.version_of(instance, *fields.LABEL_KEYS)
        files.write_text(path, json_format.dump({"format": version} | instance.to_dict()))
        return
    sheets = sheets_of(instance)
    most_cells = MOST_WORKBOOK_CELLS if suffix == ".xlsx" else limits.CELLS
    if any(sum(map(len, rows)) > most_cells for rows in sheets.values()):
        raise InputError(f"{path}: the shop has too many setups for this format: write it as .json")
    if suffix == ".xlsx":
        saving.save_workbook(path, sheets)
    elif not suffix:
        saving.save_folder(path, sheets)
    elif _fits_one_table(instance, sheets) and (table := alone(instance, sheets["jobs"])):
        files.write_text(path, saving.csv_text(table))
    else:
        raise InputError(f"{path}: one table cannot hold all of this shop: name a folder or an .xlsx file")


def _fits_one_table(instance: InstanceData, sheets: dict[str, Rows]) -> bool:
    """Do all the sheets but the jobs say only what holds by default?"""
    return (
        sheets.keys() == {"jobs", "stages", "settings"}
        and not any(instance.transfer)
        and all(getattr(instance, key) is None for key in fields.CALENDAR_KEYS)
        and instance.objective == DEFAULT_OBJECTIVE.name
        and instance.flow == DEFAULT_FLOW.name
        and instance.permutation
    )
