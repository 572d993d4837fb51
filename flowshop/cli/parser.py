"""The command line's flags and help."""

import argparse
from typing import Any, NoReturn

from flowshop import __version__
from flowshop.hybrid.methods import METHODS
from flowshop.instances.terms import FAMILIES, FLOWS, OBJECTIVES


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # No abbreviations: a script that used one would break when a new flag shares its start.
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **keywords)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"flowshop: error: {message} (see '{self.prog} --help')\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="flowshop",
        description="Schedule a flow shop: a checked schedule, a proven lower bound and the gap.",
        epilog=_examples("solve ta051 --time-limit 3", 'check shop.json --sequence "3 1 2"', "solve --help"),
    )
    parser.add_argument("--version", action="version", version=f"flowshop {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for add in _add_solve, _add_check, _add_convert, _add_generate:
        add(commands)
    return parser


def _add_solve(commands: Any) -> None:
    methods = "".join(f"\n  {name:8}{method.summary}" for name, method in METHODS.items())
    examples = _examples(
        "solve ta051 --time-limit 3",
        "solve shop.json --gap 0.02 --out result.json",
        "solve flowshop1.txt:reC05 --method search --iterations 1000 --threads 1",
    )
    parser = _command(commands, "solve", "find a schedule and a bound", f"methods:{methods}\n\n{examples}")
    _add_shop(parser)
    parser.add_argument(
        "--method", default="auto", choices=METHODS, metavar="M", help="see below (default: auto)"
    )
    _add_effort(parser, 10, "seconds to spend")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the random choices (default: 0)")
    parser.add_argument(
        "--iterations",
        type=int,
        metavar="N",
        help="of the heuristic on each thread; one thread repeats exactly",
    )
    parser.add_argument("--gap", type=float, default=0.0, metavar="G", help="stop at this gap: 0.02 is 2%%")
    parser.add_argument("--start", metavar="RESULT", help="a result file to improve on")
    parser.add_argument(
        "--param",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set a published algorithm's parameter",
    )
    _add_output(parser)


def _add_check(commands: Any) -> None:
    examples = _examples(
        'check shop.json --sequence "3 1 2"', "check ta001 --result result.json --time-limit 10"
    )
    epilog = f"The exit status is 1 if the schedule breaks a rule.\n\n{examples}"
    parser = _command(commands, "check", "judge a schedule from anywhere, and give its gap", epilog)
    _add_shop(parser)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--sequence", metavar="JOBS", help="all the jobs by name, between spaces or commas")
    source.add_argument("--result", metavar="FILE", help="a result file")
    _add_effort(parser, 1, "seconds to spend on the bound")
    _add_output(parser)


def _add_convert(commands: Any) -> None:
    examples = _examples(
        "convert ta001 ta001.json", "convert shop.json model.lp --objective weighted-completion"
    )
    parser = _command(commands, "convert", "write a shop in another format, or as a MILP", examples)
    _add_shop(parser)
    parser.add_argument("out", metavar="OUT", help=".json; .lp or .mps for the MILP")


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


def _command(commands: Any, name: str, summary: str, epilog: str) -> argparse.ArgumentParser:
    description = f"{summary[0].upper()}{summary[1:]}."
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=description, epilog=epilog
    )
    return parser


def _add_shop(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "instance",
        metavar="INSTANCE",
        help="a file, FILE:NAME or FILE:NUMBER in a file of several, or ta001 to ta120",
    )
    _add_rules(parser)


def _add_rules(parser: argparse.ArgumentParser) -> None:
    for flag, choices in ("objective", OBJECTIVES), ("flow", FLOWS):
        summary = f"{', '.join(choices)} (default: the shop's own)"
        parser.add_argument(f"--{flag}", choices=choices, metavar=flag[0].upper(), help=summary)


def _add_effort(parser: argparse.ArgumentParser, seconds: float, summary: str) -> None:
    parser.add_argument(
        "--time-limit", type=float, default=seconds, metavar="S", help=f"{summary} (default: {seconds})"
    )
    parser.add_argument("--threads", type=int, metavar="N", help="default: all usable cores")


def _add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")
    parser.add_argument("--out", metavar="FILE", help="write the result (.json)")


def _examples(*lines: str) -> str:
    return "examples:" + "".join(f"\n  flowshop {line}" for line in lines)
