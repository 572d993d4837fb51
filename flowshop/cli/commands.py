"""What each command does. Each takes the parsed flags and the run's clock, and returns the exit status.

A command imports what only it needs when it runs, so that the others start sooner.
"""

from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from flowshop.api import threads_or_all
from flowshop.cli import progress, terminal
from flowshop.cli.exit_status import DONE, INFEASIBLE
from flowshop.hybrid.settings import Settings
from flowshop.instances.errors import InfeasibleError, InputError, counted
from flowshop.instances.formats import files, json_format, writing
from flowshop.instances.formats.options import TABLE_OPTIONS, checked_options
from flowshop.instances.formats.reading import as_instance, locate, read_with
from flowshop.instances.formats.sheets.dates import typed_moment
from flowshop.instances.instance import Instance
from flowshop.instances.runtime.clock import Clock, startup
from flowshop.instances.runtime.parameters import split_assignments
from flowshop.result import CHART_SUFFIXES, SUFFIXES, Progress, Result
from flowshop.shop_solver import ShopSolver

SHOWN_FAILURES = 10  # of a campaign. Its report lists them all


def solve(options: Namespace, clock: Clock) -> int:
    """Find a schedule and a bound, show them, and write the files that were asked for."""
    function = None
    params = split_assignments(options.param)
    if ":" in options.method:
        with startup:
            from flowshop.campaigns.methods import literal, load_function

            function = load_function(options.method)
        params = {name: literal(text) for name, text in params.items()}
    settings = Settings(
        method=options.method,
        time_limit=options.time_limit,
        threads=threads_or_all(options.threads),
        seed=options.seed,
        iterations=options.iterations,
        gap=options.gap,
        params=params,
        then=options.then,
    )
    with _solving(options, clock, options.start) as solver:
        result = solver.solve(settings, options.start, _now(options), function)
    _finish(options, solver, result)
    return DONE


def check(options: Namespace, clock: Clock) -> int:
    """Show a schedule's value and gap, or the first rule that it breaks."""
    from flowshop.cli.published import best_known_rows

    settings = Settings("auto", options.time_limit, threads_or_all(options.threads))
    if options.better is not None:
        _require_output(options.better, SUFFIXES, "a result", locate(options.instance)[0], options.result)
        if options.out is not None and Path(options.out).resolve() == Path(options.better).resolve():
            raise InputError(f"{options.better}: --out and --better need two different files")
    try:
        with _solving(options, clock, options.result) as solver:
            result = solver.check(settings, options.sequence, options.result, _now(options))
    except InfeasibleError as error:
        if options.json:
            terminal.say(f"infeasible: {error}")
            verdict = {"instance": solver.instance.name, "status": "infeasible", **vars(error)}
            terminal.show_json(json_format.dump({"format": json_format.FIRST_FORMAT} | verdict))
        else:
            terminal.show(f"infeasible: {error}")
        return INFEASIBLE
    _finish(options, solver, result, best_known_rows(result))
    if options.better is not None and result.better:
        result.better.write(options.better)
        terminal.say(f"wrote the better schedule to {options.better}")
    elif options.better is not None:
        terminal.say(f"no better schedule was found, so {options.better} was not written")
    return DONE


def convert(options: Namespace, clock: Clock) -> int:
    """Write a shop in another format."""
    _spare_inputs(options.out, locate(options.instance)[0])
    _write_shop(as_instance(_read_shop(options), options.objective, options.flow), options.out)
    return DONE


def generate(options: Namespace, clock: Clock) -> int:
    """Write a random shop."""
    from flowshop.instances.generators import recipes

    instance = recipes.generate(
        options.family,
        jobs=options.jobs,
        stages=options.stages,
        seed=options.seed,
        level=options.level,
        case=options.case,
        dates=options.dates,
    )
    _write_shop(instance, options.out)
    return DONE


def bench(options: Namespace, clock: Clock) -> int:
    """Run a campaign, and count its runs."""
    from flowshop.campaigns.bench import bench

    _spare_inputs(options.out, *options.instances)
    try:
        with progress.of_a_campaign() as on_progress:
            campaign = bench(
                options.instances,
                out=options.out,
                methods=options.methods,
                design=options.design,
                seeds=options.seeds,
                time_limit=options.time_limit,
                time_factor=options.time_factor,
                iterations=options.iterations,
                objective=options.objective,
                flow=options.flow,
                workers=options.workers,
                scheduler=options.scheduler,
                retry_failed=options.retry_failed,
                on_progress=on_progress,
                **_reading_keywords(options),
            )
    except KeyboardInterrupt:
        terminal.say(f"the finished runs are in {options.out}, and the same command goes on from there")
        raise
    for error in campaign.errors[:SHOWN_FAILURES]:
        terminal.say(f"failed: {error}")
    counts = f"{campaign.done} done, {campaign.failed} failed, {campaign.skipped} already there"
    terminal.show(f"{options.out}: {counted(campaign.total, 'run')}: {counts}")
    return DONE


def report(options: Namespace, clock: Clock) -> int:
    """Show the report of some journals, and write the files that were asked for."""
    from flowshop.reports.report import SUFFIXES, report

    for path in options.out:
        _require_output(path, SUFFIXES, "a report", *options.results, options.references, options.printed)
    made = report(
        options.results,
        references=options.references,
        reference_column=options.reference_column,
        by=options.by,
        measures=options.measures,
        printed=options.printed,
    )
    for path in options.out:
        made.write(path)
    if options.plots:
        made.write_plots(options.plots)
    terminal.show(*str(made).split("\n"))
    return DONE


def compile(options: Namespace, clock: Clock) -> int:
    """Fill the cache of compiled kernels."""
    from flowshop.precompiling import compile_kernels

    reading = checked_options(**_reading_keywords(options))
    count = compile_kernels(
        *(read_with(source, reading) for source in options.instances),
        objective=options.objective,
        then=options.then,
        flow=options.flow,
        method=options.method,
        replanning=options.replanning,
    )
    terminal.show(
        f"compiled {counted(count, 'kernel')}" if count else "all kernels were in the cache already"
    )
    return DONE


@contextmanager
def _solving(options: Namespace, clock: Clock, schedule_file: str | None) -> Iterator[ShopSolver]:
    """Read the shop, and show the progress of the work on it.

    Outputs that could not be written are refused before any time is spent. What was understood of the input
    is said at the first schedule, when all of it has passed.
    """
    inputs = locate(options.instance)[0], schedule_file
    if options.out is not None:
        _require_output(options.out, SUFFIXES, "a result", *inputs)
    if options.gantt is not None:
        _require_output(options.gantt, CHART_SUFFIXES, "a chart", *inputs)

    def on_progress(step: Progress) -> None:
        if len(solver.history) == 1:
            tell = terminal.say if options.json else terminal.show
            tell(terminal.understood(solver.instance))
            _say_notes(solver.notes)
        show_step(step)

    instance = _read_shop(options, schedule_file)
    solver = ShopSolver(instance, options.objective, options.flow, on_progress, clock)
    with progress.of_a_run(clock, options.time_limit) as show_step:
        yield solver


def _read_shop(options: Namespace, schedule_file: str | None = None) -> Instance:
    """The shop as the flags say. One that states no start takes that of the schedule."""
    return read_with(options.instance, checked_options(**_reading_keywords(options)), schedule_file)


def _reading_keywords(options: Namespace) -> dict[str, Any]:
    """The flags that are keywords of `read`."""
    return {key: getattr(options, key) for key in ("origin", "time_unit", "date_order", *TABLE_OPTIONS)}


def _now(options: Namespace) -> float | date | None:
    return None if options.now is None else typed_moment(options.now, "--now", options.date_order)


def _say_notes(notes: list[str]) -> None:
    for note in notes:
        terminal.say(f"note: {note}")


def _finish(
    options: Namespace, solver: ShopSolver, result: Result, published: Sequence[tuple[str, str]] = ()
) -> None:
    """Write the files, and show the result even if one of them fails."""
    try:
        for path, write in (options.out, result.write), (options.gantt, result.gantt):
            if path is not None:
                write(path)
    finally:
        _say_notes(result.notes[len(solver.notes) :])
        if options.json:
            terminal.show_json(result.to_json())
        else:
            terminal.show(*terminal.summary(result, published))


def _write_shop(instance: Instance, path: str) -> None:
    """Write the shop or its MILP, and say what was written."""
    from flowshop import modelling

    if writing.suffix_of(path, (*writing.SUFFIXES, *modelling.SUFFIXES)) in modelling.SUFFIXES:
        modelling.write_milp(instance, path)
    else:
        instance.write(path)
    _say_notes(list(instance.notices))
    terminal.show(terminal.understood(instance), f"wrote {path}")


def _require_output(path: str, suffixes: tuple[str, ...], what: str, *inputs: str | Path | None) -> None:
    """Fail now if `what` could not be written to the path later."""
    files.require_suffix(path, suffixes, what)
    files.require_writable(path)
    _spare_inputs(path, *inputs)


def _spare_inputs(path: str, *inputs: str | Path | None) -> None:
    """An output may not be an input, a sheet in an input's folder, or a folder around an input."""
    with files.naming(path):
        target = Path(path).resolve()
        for source in (Path(source).resolve() for source in inputs if source and Path(source).exists()):
            is_sheet = target.parent == source and target.suffix.lower() == ".csv"
            if target.exists() and (target.samefile(source) or is_sheet or target == source.parent):
                raise InputError("this is an input, and is not overwritten")


COMMANDS: dict[str, Callable[[Namespace, Clock], int]] = {
    command.__name__: command for command in (solve, check, convert, generate, bench, report, compile)
}
