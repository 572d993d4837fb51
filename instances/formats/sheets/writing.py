"""From an instance to the sheets that read back as the same instance."""

from collections.abc import Sequence
from typing import Any

from flowshop.instances.formats.json_format import FORMAT
from flowshop.instances.formats.sheets.saving import Rows
from flowshop.instances.formats.sheets.words import marked
from flowshop.instances.instance import Instance


def sheets_of(instance: Instance) -> dict[str, Rows]:
    jobs, stages = (list(map(marked, names)) for names in (instance.jobs, instance.stages))
    main = _like_jobs(jobs, stages, instance.machines, instance.processing, "-")
    for key, default in ("release", 0), ("due", None), ("weight", 1):
        if (values := getattr(instance, key)) and set(values) != {default}:
            main = [[*row, value] for row, value in zip(main, [key, *values], strict=True)]
    sheets: dict[str, Rows] = {"jobs": main}
    sheets["stages"] = [
        ("stage", "machines", "transfer to next"),
        *zip(stages, instance.machines, [*instance.transfer, None], strict=True),
    ]
    if instance.setups:
        sheets["setups"] = [["stage", "machine", "from job", *jobs], *_setups(instance.setups, jobs, stages)]
    for key in "initial_setups", "deterioration_date", "deterioration_penalty":
        if field := getattr(instance, key):
            sheets[key.replace("_", " ")] = _like_jobs(jobs, stages, instance.machines, field, None)
    rules = {"objective": instance.objective, "flow": instance.flow}
    if not instance.permutation and max(instance.machines) == 1:
        rules["permutation"] = "false"
    sheets["settings"] = [
        ("setting", "value"),
        ("format", FORMAT),
        ("name", marked(instance.name)),
        *rules.items(),
    ]
    return sheets


def _like_jobs(
    jobs: list[str], stages: list[str], machines: Sequence[int], field: Sequence[Any], none: str | None
) -> Rows:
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
    rows = []
    for stage, entry in zip(stages, setups, strict=True):
        by_machine = entry and any(part is None or isinstance(part[0], tuple) for part in entry)
        for machine, matrix in enumerate(entry, 1) if by_machine else [(None, entry)]:
            rows += (
                [[stage, machine, job, *after] for job, after in zip(jobs, matrix, strict=True)]
                if matrix
                else []
            )
    return rows
