"""Whether a table has a row for each operation, and which columns then hold its stage, time and step."""

from flowshop.instances.errors import InputError, listed
from flowshop.instances.formats.options import OPERATION_ROLES
from flowshop.instances.formats.sheets.roles.column import Column, Content
from flowshop.instances.formats.sheets.roles.orientation import are_stages
from flowshop.instances.formats.sheets.roles.stated import flag
from flowshop.instances.formats.sheets.roles.vocabulary import Topic

SAMPLED_NAMES = 50  # of a column's different texts, to see whether they are those of stages
MELTED = "value"  # pandas heads the times so when it turns a wide table into a long one
_NAMES = Topic.JOB, Topic.PRODUCT, Topic.NUMBER


def operation_columns(
    columns: list[Column], stated: dict[str, Column], is_one_route: bool
) -> dict[str, Column] | None:
    """The columns `job`, `stage`, `time`, and perhaps `machine`, `step` and `line`. None if rows are jobs.

    A table that `is_one_route` needs no column of jobs.
    """
    is_stated = is_one_route or bool(stated.keys() & OPERATION_ROLES)
    places = [column for column in columns if column.meaning.heads_stage_names]
    if not is_stated and sum(own.meaning.says(Topic.PROCESS) and own.has_numbers for own in columns):
        return None
    times = [own for own in columns if own.meaning.topic is Topic.TIME and own.content is not Content.TEXT]
    times = times or [own for own in columns if own.meaning.topic is None and own.heading and own.has_numbers]
    times = times or [own for own in columns if own.heading == MELTED and own.has_numbers]
    if not is_stated and not (times and len(times) <= len(places) + 1):
        return None
    places = places or [column for column in columns if _holds_stage_names(column)]
    others = [column for column in columns if column not in (*places, *times)]
    job = None if is_one_route else stated.get("job") or _job_column(others)
    if not is_stated and not (places and job and not job.is_unique):
        return None

    found = {"job": job} if job else {}
    if "machine" in stated:
        found["machine"] = stated["machine"]
    elif "stage" not in stated:
        found |= _choice_of_machines(found, places)
    found["stage"] = stated.get("stage") or found.get("stage") or _stage_column(places, columns)
    found["time"] = stated.get("time") or _only("time", times, columns)
    if not job and not is_one_route:
        _only("job", [], columns)
    rest = [column for column in columns if column not in found.values()]
    if step := stated.get("step") or _step_column(found, rest):
        found["step"] = step
    if line := _line_column(found, [column for column in rest if column is not step]):
        found["line"] = line
    return found


def _holds_stage_names(column: Column) -> bool:
    """Is it a column of unknown meaning with texts like "Welding" or "M1"?"""
    if column.meaning.topic is not None or column.content is not Content.TEXT or column.is_unique:
        return False
    return are_stages(list(dict.fromkeys(column.texts))[:SAMPLED_NAMES])


def _job_column(columns: list[Column]) -> Column | None:
    """Of those with a heading for it, one whose names repeat. Without any, the first of unknown meaning."""
    headed = [column for topic in _NAMES for column in columns if column.meaning.says(topic)]
    if headed and headed[0].meaning.says(Topic.JOB):
        headed = [column for column in headed if column.meaning.says(Topic.JOB)]
    unknown = [column for column in columns if column.meaning.topic is None and column.heading]
    return next((column for column in headed if not column.is_unique), next(iter(headed or unknown), None))


def _choice_of_machines(found: dict[str, Column], places: list[Column]) -> dict[str, Column]:
    """The columns `stage` and `machine`, if a job has a row for each machine that can run it at a stage."""
    machines = [own for own in places if own.meaning.says(Topic.MACHINE)]
    stages = [own for own in places if own.meaning.says(Topic.STAGE)]
    for stage, machine in zip(stages, machines, strict=False):
        if not _tells_apart(found, stage) and _tells_apart(found, stage, machine):
            return {"stage": stage, "machine": machine}
    return {}


def _stage_column(places: list[Column], columns: list[Column]) -> Column:
    """The work centre goes before the operation, as jobs queue for it. A name goes before a number."""
    machines, stages, operations = (
        sorted((own for own in places if own.meaning.says(topic)), key=lambda own: own.has_numbers)
        for topic in (Topic.MACHINE, Topic.STAGE, Topic.OPERATION)
    )
    if machines and stages:
        pairs = set(zip(stages[0].texts, machines[0].texts, strict=True))
        if len(pairs) == len(set(stages[0].texts)):  # each stage has one machine
            is_shared = len(set(machines[0].texts)) < len(pairs)
            return stages[0] if is_shared or not stages[0].has_numbers else machines[0]
        return _only("stage", [stages[0], machines[0]], columns)
    alike = machines or stages or operations or places
    if len({len(set(own.texts)) for own in alike if own.has_numbers == alike[0].has_numbers}) > 1:
        return _only("stage", alike, columns)
    return _only("stage", alike[:1], columns)


def _step_column(found: dict[str, Column], rest: list[Column]) -> Column | None:
    """Numbers that order a job's operations. A stage that is itself a step's number does."""
    numbered = [column for column in (*rest, found["stage"]) if column.has_numbers]
    steps = [column for column in numbered if column.meaning.says(Topic.OPERATION, Topic.STAGE)]
    positions = [own for own in numbered if own.meaning.says(Topic.POSITION) and _tells_apart(found, own)]
    steps.sort(key=lambda own: own.is_unique or own is found["stage"])  # an operation's own id orders nothing
    return next(iter(steps or positions), None)


def _line_column(found: dict[str, Column], rest: list[Column]) -> Column | None:
    """If an order has a stage or a step twice: the column that tells its lines apart."""
    within = [found[role] for role in ("stage", "step") if role in found]
    if "job" not in found or "machine" in found or all(_tells_apart(found, column) for column in within):
        return None
    lines = [own for topic in (Topic.POSITION, Topic.PRODUCT) for own in rest if own.meaning.says(topic)]
    for line in lines:
        has_routes = not _tells_apart(found, line)
        if has_routes and "" not in line.texts and all(_tells_apart(found, line, own) for own in within):
            return line
    return None


def _tells_apart(found: dict[str, Column], *columns: Column) -> bool:
    """Do these columns differ between any two rows of one job?"""
    jobs = with_gaps_filled(found["job"].texts) if "job" in found else [""] * len(columns[0].texts)
    return len(set(zip(jobs, *(column.texts for column in columns), strict=True))) == len(jobs)


def with_gaps_filled(names: list[str]) -> list[str]:
    """A report names a job only in its first row."""
    filled = names[:1]
    for name in names[1:]:
        filled.append(name or filled[-1])
    return filled


def _only(role: str, candidates: list[Column], columns: list[Column]) -> Column:
    """Require that one column alone can have the role."""
    if len(candidates) == 1:
        return candidates[0]
    cause = "each row seems to be an operation"
    if candidates:
        choices = " or ".join(flag("columns", f"{role}={own.argument}") for own in candidates)
        raise candidates[1].error(f"{cause}, and several columns may be its {role}: say {choices}")
    among = f", with one of {listed(column.argument for column in columns)}" if columns else ""
    raise InputError(f"{cause}, and no column is its {role}: say --columns {role}=HEADING{among}")
