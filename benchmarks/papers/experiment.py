"""What the papers' scripts share: their flags, and the way from an experiment to its tables and figures."""

import argparse
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import flowshop

SETUP_LEVELS = 10, 50, 100, 125

# With --quick. That tries a script and shows the form of its tables, but its figures say little.
QUICK_SHOPS = 4
QUICK_SEEDS = 2
QUICK_SECONDS = 0.1

Source = str | Path | Callable[[], flowshop.Instance]  # a shop is generated only if it is run


class Data(NamedTuple):
    """The folder of public shops."""

    folder: Path | None

    def files(self, *patterns: str) -> list[Path]:
        """The files that match, in order."""
        if self.folder is None:
            raise flowshop.InputError(f"this experiment needs --data, a folder with {patterns[0]}")
        found = sorted(path for pattern in patterns for path in self.folder.glob(pattern))
        if not found:
            raise flowshop.InputError(f"{self.folder} has no {patterns[0]}")
        return found


class Experiment(NamedTuple):
    """One campaign of a paper, with the keywords of `bench` and those of `report`."""

    shops: Callable[[Data], Sequence[Source]]
    bench: dict[str, Any]
    report: dict[str, Any]


def parser_of(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, help="the folder of public shops")
    parser.add_argument("--out", type=Path, required=True, help="the folder for journals, tables and figures")
    parser.add_argument("--quick", action="store_true", help="a few shops, for a moment each")
    return parser


def reproduce(description: str | None, experiments: Mapping[str, Experiment]) -> None:
    """Run the experiments that the command line names. Run again, they do only what is missing."""
    parser = parser_of(description)
    parser.add_argument("--only", nargs="+", choices=experiments, default=["main"], help="default: main")
    options = parser.parse_args()
    for name in options.only:
        journal = run(name, experiments[name], options)
        made = flowshop.report(journal, **experiments[name].report)
        for suffix in ".html", ".md", ".tex":
            made.write(journal.with_suffix(suffix))
        made.write_plots(journal.with_suffix(""))
        print(made, end="\n\n")


def run(name: str, experiment: Experiment, options: argparse.Namespace) -> Path:
    """Do the campaign, and return its journal."""
    journal = options.out / f"{name}{'-quick' * options.quick}.jsonl"
    settings = experiment.bench

    def announce(campaign: flowshop.Campaign) -> None:
        if not campaign.done + campaign.failed:
            minutes = campaign.seconds_left / 60
            print(f"{journal}: {campaign.total} runs, up to {minutes:,.1f} core-minutes", file=sys.stderr)

    try:
        shops = experiment.shops(Data(options.data))
        if options.quick:
            shops = _few(shops)
            settings = settings | {"seeds": QUICK_SEEDS, "time_factor": None, "time_limit": QUICK_SECONDS}
        made = [shop() if callable(shop) else shop for shop in shops]
        options.out.mkdir(parents=True, exist_ok=True)
        campaign = flowshop.bench(made, out=journal, on_progress=announce, **settings)
    except (flowshop.InputError, OSError) as error:
        raise SystemExit(f"{name}: {error}") from None
    if campaign.errors:
        raise SystemExit(campaign.errors[0])
    return journal


def _few(shops: Sequence[Source]) -> list[Source]:
    """One from early in each of some equal parts of the list, since a part mostly begins with small shops."""
    part = len(shops) / QUICK_SHOPS
    return [shops[index] for index in sorted({int((k + 1 / 4) * part) for k in range(QUICK_SHOPS)})]
