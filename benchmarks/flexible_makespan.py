"""Makespan in flexible shops without setups, against the best published values."""

from protocol import Protocol, deviation, gap, table

import flowshop

FLEXIBLE_SECONDS = 10

if __name__ == "__main__":
    protocol = Protocol(__doc__)
    references = protocol.references("flexible")
    row = table("shops", "deviation", "gap")
    flexible = [flowshop.read(path) for path in protocol.files("hybrid/*")]
    for stages in 5, 10:
        own = [shop for shop in flexible if len(shop.stages) == stages]
        runs = protocol.bench(own, "search", time_limit=FLEXIBLE_SECONDS)
        row(f"flexible, {stages} stages", [deviation(runs, references), gap(runs)])
