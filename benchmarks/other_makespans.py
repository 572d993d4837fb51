"""Makespan without setups, in permutation and flexible shops, against the best published values."""

from protocol import BUDGET, TAILLARD_FIFTHS, Protocol, deviation, gap, table

import flowshop

FLEXIBLE_SECONDS = 10

if __name__ == "__main__":
    protocol = Protocol(__doc__)
    references = protocol.references("permutation") | protocol.references("flexible")
    row = table("shops", "deviation", "gap")
    for label, shops in ("Taillard's", TAILLARD_FIFTHS), ("VFR400_20_1", protocol.files("vrf/VFR400_20_1_*")):
        runs = protocol.bench(shops, "search", time_factor=BUDGET)
        row(label, [deviation(runs, references), gap(runs)])
    flexible = [flowshop.read(path) for path in protocol.files("hybrid/*")]
    for stages in 5, 10:
        own = [shop for shop in flexible if len(shop.stages) == stages]
        runs = protocol.bench(own, "search", time_limit=FLEXIBLE_SECONDS)
        row(f"flexible, {stages} stages", [deviation(runs, references), gap(runs)])
