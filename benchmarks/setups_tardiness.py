"""Weighted tardiness with and without setups, against the C++ baseline."""

from protocol import BUDGET, Protocol, deviation, gap, table

NUMBERS = {"20": "0[12]5", "50": "0[345]5", "100": "0[678]5", "200": "[01][09]5"}  # of Taillard's, by jobs
ROWS = (
    ("`search` at the budget", "search", BUDGET),
    ("`search` at a twentieth of it", "search", BUDGET / 20),
    ("`search` at a hundredth", "search", BUDGET / 100),
)

if __name__ == "__main__":
    protocol = Protocol(__doc__)
    if not protocol.has_baseline:
        raise SystemExit("this table needs --baseline")
    sizes = [
        protocol.files(f"sdst-due/*{number}.txt.gz", f"due/*{number}.txt") for number in NUMBERS.values()
    ]
    baseline = [run for shops in sizes for run in protocol.baseline(shops, "weighted-tardiness")]
    references = {run["instance"]: run["value"] for run in baseline}
    row = table("jobs", *NUMBERS)
    for label, method, factor in ROWS:
        runs = [protocol.bench(shops, method, time_factor=factor) for shops in sizes]
        row(label, (deviation(own, references) for own in runs))
        if factor == BUDGET:
            row("its gap", map(gap, runs))

    with_setups = protocol.files(f"sdst-due/*{NUMBERS['50']}.txt.gz")
    references |= {
        run["instance"]: run["value"] for run in protocol.baseline(with_setups, "weighted-tardiness")
    }
    for method in "ig", "hcbbo":
        runs = protocol.bench(with_setups, method, time_factor=BUDGET)
        row(f"`{method}` at the budget, on the shops with setups", ["", deviation(runs, references), "", ""])
