"""What each command does. It returns False only for a schedule that breaks a rule."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from flowshop import modelling
from flowshop import result as results
from flowshop.api import Run
from flowshop.cli import terminal
from flowshop.hybrid.solve import Settings, usable_cores
from flowshop.instances import generators
from flowshop.instances.clock import Clock
from flowshop.instances.formats import files, json_format, locate, read
from flowshop.instances.instance import Instance, in_ticks
from flowshop.instances.parameters import split_assignments
from flowshop.instances.terms import InfeasibleError, InputError


def solve(options: Namespace, clock: Clock) -> bool:
    settings = Settings(
        options.method,
        options.time_limit,
        _threads(options),
        options.seed,
        options.iterations,
        options.gap,
        split_assignments(options.param),
    )
    run = _begin(options, clock, options.start)
    _finish(options, run.solve(settings, options.start))
    return True


def check(options: Namespace, clock: Clock) -> bool:
    settings = Settings("auto", options.time_limit, _threads(options))
    run = _begin(options, clock, options.result)
    try:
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
    _finish(options, result)
    return True


def convert(options: Namespace, clock: Clock) -> bool:
    require_output(options.out, locate(options.instance)[0])
    _write_shop(read(options.instance).replace(objective=options.objective, flow=options.flow), options.out)
    return True


def generate(options: Namespace, clock: Clock) -> bool:
    keywords = {key: getattr(options, key) for key in ("jobs", "stages", "seed", "level", "case", "dates")}
    _write_shop(generators.generate(options.family, **keywords), options.out)
    return True


def _write_shop(instance: Instance, path: str) -> None:
    if results.require_suffix(path, (".json", *modelling.SUFFIXES), "a shop") in modelling.SUFFIXES:
        modelling.write_milp(instance, path)
    else:
        instance.write(path)
    for notice in instance.notices:
        terminal.say(f"note: {notice}")
    terminal.show(terminal.understood(instance.name, in_ticks(instance)), f"wrote {path}")


def _threads(options: Namespace) -> int:
    return usable_cores() if options.threads is None else int(options.threads)


def _begin(options: Namespace, clock: Clock, schedule: str | None) -> Run:
    """Refuse an output that could not be written before any time is spent, then read the shop."""
    if options.out is not None:
        results.require_suffix(options.out, results.SUFFIXES, "a result")
        require_output(options.out, locate(options.instance)[0], schedule)
    return Run(options.instance, options.objective, options.flow, clock=clock)


def _finish(options: Namespace, result: results.Result) -> None:
    try:
        if options.out is not None:
            result.write(options.out)
    finally:
        for note in result.notes:
            terminal.say(f"note: {note}")
        if options.json:
            terminal.show_json(result.to_json())
        else:
            terminal.show(
                terminal.understood(result.instance, in_ticks(result.shop)), *terminal.summary(result)
            )


def require_output(path: str, *inputs: str | Path | None) -> None:
    files.require_writable(path)
    for source in inputs:
        if source and Path(path).exists() and Path(source).exists() and Path(path).samefile(source):
            raise InputError(f"{path}: this file is an input, and is not overwritten")


COMMANDS: dict[str, Callable[[Namespace, Clock], bool]] = {
    "solve": solve,
    "check": check,
    "convert": convert,
    "generate": generate,
}
