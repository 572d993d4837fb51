"""What each command does. It returns False only for a schedule that breaks a rule."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import flowshop
from flowshop.api import Run
from flowshop.cli import progress, terminal
from flowshop.hybrid.settings import Settings, usable_cores
from flowshop.instances import formats
from flowshop.instances.errors import InfeasibleError, InputError
from flowshop.instances.formats import files, json_format
from flowshop.instances.instance import Instance
from flowshop.instances.runtime.clock import Clock
from flowshop.instances.runtime.parameters import split_assignments
from flowshop.result import CHART_SUFFIXES, SUFFIXES, Progress, Result


def solve(options: Namespace, clock: Clock) -> bool:
    effort = options.time_limit, _threads(options), options.seed, options.iterations, options.gap
    settings = Settings(options.method, *effort, split_assignments(options.param), options.then)
    with _running(options, clock, options.start) as run:
        result = run.solve(settings, options.start)
    _finish(options, run, result)
    return True


def check(options: Namespace, clock: Clock) -> bool:
    settings = Settings("auto", options.time_limit, _threads(options))
    try:
        with _running(options, clock, options.result) as run:
            result = run.check(settings, options.sequence, options.result)
    except InfeasibleError as error:
        if options.json:
            terminal.say(f"infeasible: {error}")
            terminal.show_json(
                json_format.dump({"instance": run.instance.name, "status": "infeasible", **vars(error)})
            )
        else:
            terminal.show(f"infeasible: {error}")
        return False
    _finish(options, run, result)
    return True


def convert(options: Namespace, clock: Clock) -> bool:
    _spare_inputs(options.out, formats.locate(options.instance)[0])
    _write_shop(
        formats.read(options.instance).replace(objective=options.objective, flow=options.flow), options.out
    )
    return True


def generate(options: Namespace, clock: Clock) -> bool:
    keywords = {key: getattr(options, key) for key in ("jobs", "stages", "seed", "level", "case", "dates")}
    _write_shop(flowshop.generate(options.family, **keywords), options.out)
    return True


def bench(options: Namespace, clock: Clock) -> bool:
    keys = "out methods seeds time_limit time_factor iterations objective flow workers scheduler retry_failed"
    _spare_inputs(options.out, *options.instances)
    try:
        with progress.of_a_campaign() as hear:
            campaign = flowshop.bench(
                options.instances, on_progress=hear, **{key: getattr(options, key) for key in keys.split()}
            )
    except KeyboardInterrupt:
        terminal.say(f"the finished runs are in {options.out}, and the same command goes on from there")
        raise
    for error in campaign.errors[:10]:
        terminal.say(f"failed: {error}")
    counts = f"{campaign.done} done, {campaign.failed} failed, {campaign.skipped} already there"
    terminal.show(f"{options.out}: {terminal.counted(campaign.total, 'run')}: {counts}")
    return True


def report(options: Namespace, clock: Clock) -> bool:
    from flowshop.reports.report import SUFFIXES

    for path in options.out:
        _require_output(path, SUFFIXES, "a report", *options.results, options.references)
    made = flowshop.report(
        options.results, references=options.references, reference_column=options.reference_column
    )
    for path in options.out:
        made.write(path)
    if options.plots:
        made.write_plots(options.plots)
    terminal.show(*str(made).split("\n"))
    return True


def _threads(options: Namespace) -> int:
    return usable_cores() if options.threads is None else int(options.threads)


@contextmanager
def _running(options: Namespace, clock: Clock, schedule: str | None) -> Iterator[Run]:
    """Refuse outputs that could not be written before any time is spent. Once all the input has passed,
    say what was understood of it."""
    for path, suffixes, what in (
        (options.out, SUFFIXES, "a result"),
        (options.gantt, CHART_SUFFIXES, "a chart"),
    ):
        if path is not None:
            _require_output(path, suffixes, what, formats.locate(options.instance)[0], schedule)

    def hear(step: Progress) -> None:
        if len(run.history) == 1:
            (terminal.say if options.json else terminal.show)(terminal.understood(run.instance))
            _say_notes(run.notes)
        show(step)

    run = Run(options.instance, options.objective, options.flow, hear, clock)
    with progress.of_a_run(clock, options.time_limit) as show:
        yield run


def _say_notes(notes: list[str]) -> None:
    for note in notes:
        terminal.say(f"note: {note}")


def _finish(options: Namespace, run: Run, result: Result) -> None:
    """The result is shown even if a file then fails to be written."""
    try:
        for path, write in (options.out, result.write), (options.gantt, result.gantt):
            if path is not None:
                write(path)
    finally:
        _say_notes(result.notes[len(run.notes) :])
        if options.json:
            terminal.show_json(result.to_json())
        else:
            terminal.show(*terminal.summary(result))


def _write_shop(instance: Instance, path: str) -> None:
    from flowshop import modelling

    suffixes = *formats.SUFFIXES, *modelling.SUFFIXES
    if (
        not formats.names_a_folder(path)
        and files.require_suffix(path, suffixes, "a shop, unless in a folder,") in modelling.SUFFIXES
    ):
        modelling.write_milp(instance, path)
    else:
        instance.write(path)
    _say_notes(list(instance.notices))
    terminal.show(terminal.understood(instance), f"wrote {path}")


def _require_output(path: str, suffixes: tuple[str, ...], what: str, *inputs: str | Path | None) -> None:
    files.require_suffix(path, suffixes, what)
    files.require_writable(path)
    _spare_inputs(path, *inputs)


def _spare_inputs(path: str, *inputs: str | Path | None) -> None:
    """An output may not be an input, a sheet in an input's folder, or a folder around an input."""
    with files.naming(path):
        target = Path(path).resolve()
        for source in (Path(source).resolve() for source in inputs if source and Path(source).exists()):
            sheet = target.parent == source and target.suffix.lower() == ".csv"
            if target.exists() and (target.samefile(source) or sheet or target == source.parent):
                raise InputError("this is an input, and is not overwritten")


COMMANDS: dict[str, Callable[[Namespace, Clock], bool]] = {
    command.__name__: command for command in (solve, check, convert, generate, bench, report)
}
