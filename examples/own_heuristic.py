"""From a new heuristic to a paper's tables: deviations, proven intervals and tests of significance.

    python own_heuristic.py [TIME_FACTOR]
    pdflatex paper.tex

It writes runs.jsonl, tables.tex and paper.tex to the current folder. A second call adds what is missing.
"""

import random
import sys
from pathlib import Path

import flowshop

SHOPS = "ta011-ta020"
PAPER = r"""\documentclass{article}
\usepackage[a4paper, landscape, margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\begin{document}
\input{tables}
\end{document}
"""


def late_acceptance(shop, seed, start, report, seconds_left, memory=200):
    """Move a random job to its best other place. Keep that unless it is worse than `memory` steps ago."""
    evaluator = flowshop.evaluator(shop)
    draw = random.Random(seed)
    order, value = evaluator.indices(start.sequence), start.value
    past = [value] * memory
    best = value
    report(order)
    step = 0
    while seconds_left():
        source = draw.randrange(len(order))
        job, rest = order[source], order[:source] + order[source + 1 :]
        values = evaluator.insertions(rest, job)
        values[source] = values.max() + 1
        place = values.argmin()
        if values[place] <= max(value, past[step % memory]):
            order, value = [*rest[:place], job, *rest[place:]], values[place]
        if value < best:
            best = value
            report(order)
        past[step % memory] = value
        step += 1


if __name__ == "__main__":
    time_factor = float(sys.argv[1]) if len(sys.argv) > 1 else 10
    campaign = flowshop.bench(
        SHOPS, methods=[late_acceptance, "neh", "ig"], time_factor=time_factor, out="runs.jsonl"
    )
    if campaign.errors:
        sys.exit(campaign.errors[0])
    print(flowshop.report("runs.jsonl", out="tables.tex"))
    Path("paper.tex").write_text(PAPER)
