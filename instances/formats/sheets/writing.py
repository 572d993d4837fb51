"""From an instance to the sheets that read back as the same instance."""

from collections.abc import Sequence
from typing import Any

from flowshop.instances import fields
from flowshop.instances.formats.json_format import version_of
from flowshop.instances.formats.sheets.saving import Rows
from flowshop.instances.formats.sheets.words import marked
from flowshop.instances.instance_data import InstanceData
from flowshop.instances.validation import has_matrix_by_machine


def sheets_of(instance: InstanceData) -> dict[str, Rows]:
    """The sheets by title. A field that holds only its default gets no column and no sheet."""
    jobs = [marked(name) for name in instance.jobs]
    stages = [marked(name) for name in instance.stages]
    main = _like_jobs(jobs, stages, instance.machines, instance.processing, "-")
    for field in fields.JOB_COLUMNS:
        values = getattr(instance, field.key)
        if values and set(values) != {field.default}:
            main = [[*row, cell] for row, cell in zip(main, [field.spellings[0], *values], strict=True)]
    sheets: dict[str, Rows] = {"jobs": main}
    sheets["stages"] = [
        ("stage", "machines", "transfer to next"),
        *zip(stages, instance.machines, [*instance.transfer, None], strict=True),
    ]
    if instance.setups:
        sheets["setups"] = [["stage", "machine", "from job", *jobs], *_setups(instance.setups, jobs, stages)]
    for field in fields.OPTIONAL_TABLES:
        if values := getattr(instance, field.key):
            sheets[field.spellings[0]] = _like_jobs(jobs, stages, instance.machines, values, None)
    rules = {"objective": instance.objective, "flow": instance.flow}
    if not instance.permutation and max(instance.machines) == 1:
        rules["permutation"] = "false"
    sheets["settings"] = [
        ("setting", "value"),
        ("format", version_of(instance)),
        ("name", marked(instance.name)),
        *rules.items(),
    ]
    return sheets


def _like_jobs(
    jobs: list[str], stages: list[str], machines: Sequence[int], field: Sequence[Any], none: str | None
) -> Rows:
    """A row for each job, and a column for each stage or, where they differ, machine. `none` is for null."""
    columns: list[Sequence[Any]] = [["job", *jobs]]
    for stage, count, entries in zip(stages, machines, zip(*field, strict=True), strict=True):
        if isinstance(entries[0], tuple):
            columns += [
                [f"{stage} #{machine + 1}", *(entry[machine] for entry in entries)]
                for machine in range(count)
            ]
        else:
            columns.append([stage, *entries])
    return [[none if cell is None else cell for cell in row] for row in zip(*columns, strict=True)]


def _setups(setups: Sequence[Any], jobs: list[str], stages: list[str]) -> Rows:
    """All the matrices below one another. Each row starts with its stage, machine and previous job."""
    rows = []
    for stage, entry in zip(stages, setups, strict=True):
        matrices = enumerate(entry, 1) if has_matrix_by_machine(entry) else [(None, entry)]
        for machine, matrix in matrices:
            if matrix is not None:
                rows += [[stage, machine, job, *after] for job, after in zip(jobs, matrix, strict=True)]
    return rows
