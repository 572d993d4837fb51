"""Flexible shops with step deterioration, against the best of the four methods of Xuan et al. (2019)."""

from itertools import product

from protocol import Protocol, deviation, gap, table

import flowshop

PAPERS_METHODS = "idabc", "vns", "greedy", "ga"
SECONDS = 5


def shops() -> list[flowshop.Instance]:
    """Twelve sizes, through which the paper's two cases and two ranges of dates take turns."""
    return [
        flowshop.generate(
            "flexible", jobs=jobs, stages=stages, seed=101 + i, case="XY"[i % 2], dates=f"H{1 + i // 2 % 2}"
        )
        for i, (jobs, stages) in enumerate(product((40, 70, 100, 120), (2, 3, 5)))
    ]


if __name__ == "__main__":
    protocol = Protocol(__doc__)
    runs = {
        method: protocol.bench(shops(), method, time_limit=SECONDS) for method in ("search", *PAPERS_METHODS)
    }
    papers = [run for method in PAPERS_METHODS for run in runs[method]]
    references = {run["instance"]: run["value"] for run in sorted(papers, key=lambda run: -run["value"])}
    row = table("", *(f"`{method}`" for method in runs))
    row("deviation", (deviation(own, references) for own in runs.values()))
    row("gap", map(gap, runs.values()))
