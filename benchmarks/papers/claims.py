"""Which of the papers' claims hold here, and what our readings of the papers are worth: two tables."""

import json
from collections import defaultdict
from statistics import median
from typing import Any

import hcbbo
import idabc
import numpy as np
from experiment import Experiment, parser_of, run
from scipy import stats

# By a paper's method: each variant or rival that should be worse than it, and the claim that says so.
CLAIMS = {
    "hls": {
        "ig": "HLS beats iterated greedy",
        "hls[neh_start=False]": "The start by NEH helps",
        "hls[heavy_global=True]": "The light perturbation beats the heavy",
        "hls[local_search=swap]": "Insertions beat swaps",
        "hls[local_search=exchange]": "Insertions beat adjacent exchanges",
    },
    "hcbbo": {
        "ig": "HCBBO beats iterated greedy",
        "hcbbo[chaotic=False]": "The chaotic start helps",
        "hcbbo[mutation_search=swap]": "Inversions mutate better than swaps",
        "hcbbo[perturbation=swap]": "Moving a job perturbs better than a swap",
        "hcbbo[perturbation=segment-insert]": "It does so better than moving a segment",
        "hcbbo[perturbation=inverse]": "It does so better than an inversion",
    },
    "hbv": {"hbv[vns=False]": "The VNS helps", "hbv[self_improvement=False]": "The self-improvement helps"},
    "idabc": {"ga": "IDABC beats its GA", "vns": "It beats its VNS", "greedy": "It beats its greedy step"},
}
READINGS = {
    "hls": ["hls[reset_counter=True]"],
    "hcbbo": [
        "hcbbo[keys=positions]",
        "hcbbo[migration_draw=habitat]",
        "hcbbo[losing_mutation=False]",
        "hcbbo[perturbed_elites=compete]",
        "hcbbo[keys=positions,losing_mutation=False,migration_draw=habitat,perturbed_elites=compete]",
    ],
    "hbv": ["hbv[losing_blocks=False]", "hbv[elite_replaces=worst]", "hbv[vns_lengths=every]"],
    "idabc": ["idabc[child_replaces=own]"],
}

Runs = dict[str, dict[str, list[dict[str, Any]]]]  # a journal's records, by method and shop


def _limits(paper: str, **options: Any) -> dict[str, Any]:
    return {"methods": [paper, *CLAIMS[paper], *READINGS[paper]], **options}


EXPERIMENTS = {
    "hls": Experiment(
        lambda data: data.files("sdst/SDST50_ta07[1-5]*", "sdst/SDST125_ta07[1-5]*"),
        _limits("hls", time_limit=1.5),
        {},
    ),
    "hcbbo": Experiment(
        lambda _: hcbbo.shops((50, 100, 125), [(50, 10)], each=4), _limits("hcbbo", time_limit=1.5), {}
    ),
    "hbv": Experiment(
        lambda _: [f"ta{first + offset:03}" for first in range(55, 106, 10) for offset in (0, 1)],
        _limits("hbv", time_limit=0.75, flow="no-wait"),
        {},
    ),
    "idabc": Experiment(lambda _: idabc.shops([70]), _limits("idabc", time_limit=2), {}),
}


def lead(runs: Runs, method: str, rival: str) -> tuple[float, float]:
    """By how many percent the rival ends above the method, and half its 95% interval over the shops."""
    own, other = (
        np.array([np.mean([record["value"] for record in runs[name][shop]]) for shop in runs[method]])
        for name in (method, rival)
    )
    above = 100 * (other - own) / np.maximum(own, 1)
    return above.mean(), stats.t.isf(0.025, len(above) - 1) * stats.sem(above)


def verdict(mean: float, half_width: float) -> str:
    if abs(mean) <= half_width:
        return "cannot tell"
    return "**holds**" if mean > 0 else "**reversed**"


def last_gain(runs: Runs, method: str) -> str:
    """The median share of the time limit at which a run found its best schedule."""
    shares = [
        min(step[0] for step in record["history"] if step[1] == record["value"]) / record["time_limit"]
        for records in runs[method].values()
        for record in records
    ]
    return f"{median(shares):.0%}"


if __name__ == "__main__":
    options = parser_of(__doc__).parse_args()
    claims = ["| claim | against | above (%) | here |", "|---|---|--:|---|"]
    readings = ["| reading | above (%) | last gain |", "|---|--:|--:|"]
    for paper, experiment in EXPERIMENTS.items():
        runs: Runs = defaultdict(lambda: defaultdict(list))
        for record in map(json.loads, run(paper, experiment, options).read_text().splitlines()):
            runs[record["method"]][record["instance"]].append(record)
        for rival, claim in CLAIMS[paper].items():
            mean, half_width = lead(runs, paper, rival)
            claims.append(
                f"| {claim} | `{rival}` | {mean:z.2f} ± {half_width:.2f} | {verdict(mean, half_width)} |"
            )
        readings.append(f"| **`{paper}`** | | {last_gain(runs, paper)} |")
        for rival in READINGS[paper]:
            mean, half_width = lead(runs, paper, rival)
            readings.append(f"| `{rival}` | {mean:z.2f} ± {half_width:.2f} | {last_gain(runs, rival)} |")
    print(*claims, "", *readings, sep="\n")
