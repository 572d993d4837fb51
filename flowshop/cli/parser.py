"""The command line's flags and help."""

import argparse
from typing import Any, NoReturn

from flowshop.cli.exit_status import BAD_INPUT
from flowshop.hybrid.methods import METHODS
from flowshop.instances.flows import FLOWS
from flowshop.instances.generators.families import FAMILIES
from flowshop.instances.objectives import OBJECTIVES
from flowshop.instances.wall_clock import UNIT_SECONDS
from flowshop.version import __version__


class _Parser(argparse.ArgumentParser):
    """Says what is wrong in one line, without the usage."""

    def __init__(self, **keywords: Any) -> None:
        # No abbreviations: a script that used one would break when a new flag shares its start.
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **keywords)

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"flowshop: error: {message} (see '{self.prog} --help')\n")


class _AddToList(argparse.Action):
    """A flag whose value has commas between its entries. Given again, it adds to them."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        earlier = getattr(namespace, self.dest)
        setattr(namespace, self.dest, values if earlier is None else f"{earlier},{values}")


def build_parser() -> argparse.ArgumentParser:
    """The parser of all the commands."""
    parser = _Parser(
        prog="flowshop",
        description="Schedule a flow shop: a checked schedule, a proven lower bound and the gap.",
        epilog=_examples("solve ta051 --time-limit 3", 'check shop.json --sequence "3 1 2"', "solve --help"),
    )
    parser.add_argument("--version", action="version", version=f"flowshop {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for add in _add_solve, _add_check, _add_convert, _add_generate, _add_bench, _add_report, _add_compile:
        add(commands)
    return parser


def _method(name: str) -> str:
    if name not in METHODS and ":" not in name:
        raise argparse.ArgumentTypeError(f"invalid choice: {name!r} (choose from {', '.join(METHODS)})")
    return name


def _add_solve(commands: Any) -> None:
    methods = "".join(f"\n  {name:8}{method.summary}" for name, method in METHODS.items())
    examples = _examples(
        "solve ta051 --time-limit 3",
        "solve plant.xlsx --objective weighted-tardiness --out plan.xlsx --gantt plan.html",
        "solve orders.csv --objective weighted-late-jobs --then makespan",
        'solve week.xlsx --start plan.xlsx --now "2027-03-02 10:00" --out replan.xlsx',
        "solve shop.json --gap 0.02 --out result.json",
        "solve flowshop1.txt:reC05 --method search --iterations 1000 --threads 1",
    )
    epilog = f"{_objectives()}\n\nmethods:{methods}\n\n{examples}"
    parser = _command(commands, "solve", "find a schedule and a bound", epilog)
    _add_shop(parser)
    parser.add_argument(
        "--then",
        choices=OBJECTIVES,
        metavar="O",
        help="a second objective, to choose among the schedules that are as good in the first",
    )
    parser.add_argument(
        "--method",
        default="auto",
        type=_method,
        metavar="M",
        help="see below, or your own MODULE:FUNCTION (default: auto)",
    )
    _add_time_and_threads(parser, seconds=10, summary="seconds to spend")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the random choices (default: 0)")
    parser.add_argument(
        "--iterations",
        type=int,
        metavar="N",
        help="of the heuristic on each thread; one thread repeats exactly",
    )
    parser.add_argument("--gap", type=float, default=0.0, metavar="G", help="stop at this gap: 0.02 is 2%%")
    parser.add_argument("--start", metavar="RESULT", help="a result or a plan to improve on")
    parser.add_argument(
        "--now",
        metavar="TIME",
        help="a time or a date: keep what --start begins before it, and replan the rest",
    )
    parser.add_argument(
        "--param",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set a parameter of a published algorithm, or of your function",
    )
    _add_output(parser)


def _add_check(commands: Any) -> None:
    examples = _examples(
        'check shop.json --sequence "3 1 2"', "check ta001 --result result.json --time-limit 10"
    )
    epilog = f"The exit status is 1 if the schedule breaks a rule.\n\n{examples}"
    parser = _command(commands, "check", "judge any schedule: how far is it from optimal?", epilog)
    _add_shop(parser)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--sequence", metavar="JOBS", help="all the jobs by name, between spaces or commas")
    source.add_argument("--result", metavar="FILE", help="a result or a plan: .json, .xlsx or .csv")
    parser.add_argument("--now", metavar="TIME", help="take what starts before this time or date as it is")
    _add_time_and_threads(parser, seconds=1, summary="seconds to spend on a bound and a better schedule")
    _add_output(parser)
    parser.add_argument("--better", metavar="FILE", help="like --out, for a better schedule if one is found")


def _add_convert(commands: Any) -> None:
    examples = _examples(
        "convert ta001 template.xlsx",
        "convert plant.xlsx sheets/",
        "convert shop.json model.lp --objective weighted-completion",
    )
    parser = _command(commands, "convert", "write a shop in another format, or as a MILP", examples)
    _add_shop(parser)
    parser.add_argument(
        "out", metavar="OUT", help=".json, .xlsx, .csv or a folder of .csv; .lp or .mps for the MILP"
    )


def _add_generate(commands: Any) -> None:
    families = """families:
  taillard   Taillard (1993): times from 1 to 99; his seeds give his shops
  setups     the same with setups, as in Wang, Li and Ma (2017)
  tardiness  the same with due dates and weights, as in Wang and Li (2017)
  flexible   unrelated machines and deterioration, as in Xuan et al. (2019)"""
    examples = _examples(
        "generate setups --jobs 50 --stages 10 --level 125 --out shop.json",
        "generate flexible --jobs 40 --stages 3 --case Y --dates H2 --seed 7 --out shop.json",
    )
    parser = _command(
        commands, "generate", "make a random shop by a published recipe", f"{families}\n\n{examples}"
    )
    parser.add_argument("family", choices=FAMILIES, metavar="FAMILY", help="see below")
    parser.add_argument("--jobs", type=int, required=True, metavar="N")
    parser.add_argument("--stages", type=int, required=True, metavar="N")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    parser.add_argument(
        "--level", type=int, metavar="L", help="of setups: 10, 50 (default), 100, 125; tardiness also 0"
    )
    parser.add_argument(
        "--case", metavar="C", help="flexible: X, three machines a stage (default), or Y, one to five"
    )
    parser.add_argument(
        "--dates", metavar="D", help="flexible: H1, early deterioration dates (default), or H2, late"
    )
    parser.add_argument("--out", required=True, metavar="FILE", help="as for convert")


def _add_bench(commands: Any) -> None:
    examples = _examples(
        "bench ta001-ta030 --methods search,hls,ig --seeds 5 --time-factor 30 --out results.jsonl",
        "bench shops/ --methods 'hls[population=10/20/40],mine:solve' --time-limit 2 --out results.jsonl",
    )
    epilog = f"Run again, it does only what is missing.\n\n{examples}"
    parser = _command(commands, "bench", "run every shop, method and seed, and keep each run", epilog)
    parser.add_argument(
        "instances", nargs="+", metavar="FILES", help="files, folders, and ranges like ta001-ta030"
    )
    _add_rules(parser)
    _add_reading(parser)
    parser.add_argument(
        "--methods",
        default="search",
        metavar="LIST",
        help="names or MODULE:FUNCTION, with any [NAME=VALUE,...] (default: search)",
    )
    parser.add_argument(
        "--design",
        default="grid",
        metavar="NAME",
        help="of NAME=A/B/C: grid runs every combination (default), and orthogonal an array such as L9",
    )
    parser.add_argument(
        "--seeds", type=int, default=1, metavar="N", help="run the seeds 0 to N - 1 (default: 1)"
    )
    budget = parser.add_mutually_exclusive_group()
    budget.add_argument("--time-limit", type=float, metavar="S", help="seconds for each run (default: 10)")
    budget.add_argument("--time-factor", type=float, metavar="F", help="jobs x stages / 2 x F milliseconds")
    parser.add_argument("--iterations", type=int, metavar="N", help="as for solve")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="processes (default: the usable cores)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    parser.add_argument("--retry-failed", action="store_true", help="also do the runs again that have failed")
    parser.add_argument(
        "--out", required=True, metavar="FILE", help="the journal, which gets a line for each run"
    )


def _add_report(commands: Any) -> None:
    examples = _examples(
        "report results.jsonl", "report results.jsonl --references references.csv --out report.html"
    )
    parser = _command(commands, "report", "compare the methods of a campaign", examples)
    parser.add_argument("results", nargs="+", metavar="JOURNAL", help="what bench wrote")
    parser.add_argument(
        "--references",
        metavar="FILE",
        help="CSV with the columns instance and best, or none for the best run (default: published values)",
    )
    parser.add_argument("--reference-column", default="best", metavar="NAME", help="another column than best")
    parser.add_argument(
        "--by",
        default="size",
        metavar="TRAITS",
        help="size (default), shop, set, folder, jobs, stages, machines, setup_level or name:PATTERN; "
        "several with commas",
    )
    parser.add_argument(
        "--measures",
        default="mean",
        metavar="LIST",
        help="a table for each of mean (default), best, spread, sd, value, least, gap or seconds",
    )
    parser.add_argument(
        "--printed", metavar="TABLE", help="add a paper's figures: a CSV file, hls-30, hcbbo-180, hbv-5, ..."
    )
    parser.add_argument(
        "--out", action="append", default=[], metavar="FILE", help=".html, .csv, .md or .tex; may be repeated"
    )
    parser.add_argument("--plots", metavar="FOLDER", help="also save each plot as PNG and PDF")


def _add_compile(commands: Any) -> None:
    examples = _examples(
        "compile", "compile week.xlsx --then makespan --replanning", "compile ta051 --method hls"
    )
    epilog = f"Later runs on shops of these kinds and sizes then do not wait for the compiler.\n\n{examples}"
    parser = _command(commands, "compile", "compile beforehand, for a container or a cluster", epilog)
    parser.add_argument(
        "instances", nargs="*", metavar="INSTANCE", help="shops like those to come (default: the usual kinds)"
    )
    _add_rules(parser)
    _add_reading(parser)
    parser.add_argument("--then", choices=OBJECTIVES, metavar="O", help="as for solve")
    parser.add_argument("--method", default="auto", choices=METHODS, metavar="M", help="as for solve")
    parser.add_argument("--replanning", action="store_true", help="also for solve --now")


def _command(commands: Any, name: str, summary: str, epilog: str) -> argparse.ArgumentParser:
    """Add a command. `epilog` is printed as it stands, below its flags."""
    description = f"{summary[0].upper()}{summary[1:]}."
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=description, epilog=epilog
    )
    return parser


def _add_shop(parser: argparse.ArgumentParser) -> None:
    """The shop to read, and the rules that override its own."""
    parser.add_argument(
        "instance",
        metavar="INSTANCE",
        help="a file, FILE:NAME or FILE:NUMBER in a file of several, or ta001 to ta120",
    )
    _add_rules(parser)
    _add_reading(parser)


def _add_reading(parser: argparse.ArgumentParser) -> None:
    """What a shop's file may leave open about its table and its dates."""
    group = parser.add_argument_group("tables")
    group.add_argument("--rows", metavar="WHAT", help="jobs or stages: what the rows are")
    lists = {
        "--stages": "the columns of times, in the order of the flow, such as Cut,Weld,Paint or C:F",
        "--ignore": "the columns or rows to leave out, such as Price,Total",
        "--columns": "what columns are, such as job=Ref,due=Wanted",
    }
    for flag, summary in lists.items():
        group.add_argument(flag, action=_AddToList, metavar="LIST", help=summary)
    group.add_argument("--per-unit", metavar="COLUMN", help="multiply the times by it, such as Quantity")
    group.add_argument("--empty", metavar="WHAT", help="skip: a job skips a stage where its time is empty")
    group = parser.add_argument_group("dates")
    group.add_argument(
        "--origin",
        metavar="DATE",
        help='when the plan starts, such as "2027-03-01 06:00" (default: the shop\'s own)',
    )
    group.add_argument(
        "--time-unit", metavar="U", help=f"{', '.join(UNIT_SECONDS)}: of the times, if the file names none"
    )
    group.add_argument(
        "--date-order", metavar="ORDER", help="dmy, mdy or ymd: of dates like 01/03/27, if they leave it open"
    )


def _add_rules(parser: argparse.ArgumentParser) -> None:
    """--objective and --flow."""
    for flag, choices in ("objective", OBJECTIVES), ("flow", FLOWS):
        summary = f"{', '.join(choices)} (default: the shop's own)"
        parser.add_argument(f"--{flag}", choices=choices, metavar=flag[0].upper(), help=summary)


def _add_time_and_threads(parser: argparse.ArgumentParser, seconds: float, summary: str) -> None:
    parser.add_argument(
        "--time-limit", type=float, default=seconds, metavar="S", help=f"{summary} (default: {seconds})"
    )
    parser.add_argument("--threads", type=int, metavar="N", help="default: all usable cores")


def _add_output(parser: argparse.ArgumentParser) -> None:
    """Where a result goes."""
    parser.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")
    parser.add_argument(
        "--out", metavar="FILE", help="write the result as .json, or the plan as .xlsx or .csv"
    )
    parser.add_argument("--gantt", metavar="FILE", help="draw the chart as .html, .png, .svg or .pdf")


def _objectives() -> str:
    """Each objective, with the first sentence of its docstring. `python -OO` leaves only the names."""
    width = max(map(len, OBJECTIVES)) + 2
    lines = ["objectives:"]
    for name, objective in OBJECTIVES.items():
        meaning = (objective.__doc__ or "").partition(".")[0].replace("×", "x")
        lines.append(f"  {name:{width}}{meaning[:1].lower()}{meaning[1:]}")
    return "\n".join(lines)


def _examples(*lines: str) -> str:
    return "examples:" + "".join(f"\n  flowshop {line}" for line in lines)
