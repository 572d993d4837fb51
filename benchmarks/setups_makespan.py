"""Makespan with setups, against the best values known in 2008."""

from protocol import BUDGET, SETUP_LEVELS, Protocol, deviation, gap, table

ROWS = (
    ("`search` at the budget", "search", BUDGET),
    ("`search` at a twentieth of it", "search", BUDGET / 20),
    ("`search` at a hundredth", "search", BUDGET / 100),
    ("`hls` at the budget", "hls", BUDGET),
)

if __name__ == "__main__":
    protocol = Protocol(__doc__)
    references = protocol.references("setups", "paper_reference")
    levels = [protocol.files(f"sdst/{level}_*5.txt.gz") for level in SETUP_LEVELS]
    row = table("", *SETUP_LEVELS)
    for label, method, factor in ROWS:
        runs = [protocol.bench(shops, method, time_factor=factor) for shops in levels]
        row(label, (deviation(own, references) for own in runs))
        if method == "search" and factor == BUDGET:
            row("its gap", map(gap, runs))
    if protocol.has_baseline:
        row(
            "the C++ baseline",
            (deviation(protocol.baseline(shops, "makespan"), references) for shops in levels),
        )
