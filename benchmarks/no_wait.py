"""No-wait makespan at a sixth of the budget, against the optima."""

from protocol import BUDGET, TAILLARD_FIFTHS, Protocol, deviation, gap, table

METHODS = "auto", "search", "hbv"

if __name__ == "__main__":
    protocol = Protocol(__doc__)
    references = protocol.references("no-wait")
    runs = [
        protocol.bench(TAILLARD_FIFTHS, method, flow="no-wait", time_factor=BUDGET / 6) for method in METHODS
    ]
    row = table("", *(f"`{method}`" for method in METHODS))
    row("deviation", (deviation(own, references) for own in runs))
    row("gap", map(gap, runs))
