"""How many shops `auto` proves optimal, on two threads."""

from pathlib import Path

import numpy as np
from protocol import TAILLARD, Protocol, Source, proofs, table

import flowshop

THREADS = 2
SECONDS = 60
TAILLARD_SECONDS = 10  # at 60 s, the shops that stay open would take most of an hour
CUT_JOBS = 30


def first_jobs(path: Path) -> flowshop.Instance:
    shop = flowshop.read(path)
    setups = np.array(shop.setups)[:, :CUT_JOBS, :CUT_JOBS]
    return flowshop.Instance(shop.processing[:CUT_JOBS], name=shop.name, setups=setups)


if __name__ == "__main__":
    protocol = Protocol(__doc__)
    row = table("shops", "limit", "proven", "seconds")

    def measure(label: str, shops: list[Source], seconds: float = SECONDS, **options: str) -> None:
        row(label, [f"{seconds} s", *proofs(protocol.solve(shops, seconds, threads=THREADS, **options))])

    measure("20 × 10 with setups, makespan", [*protocol.files("sdst/*ta01?.txt.gz")])
    measure("20 × 20 with setups, makespan", [*protocol.files("sdst/*ta02[45].txt.gz")])
    measure(
        "the first 30 jobs of 50 × 5 with setups", [*map(first_jobs, protocol.files("sdst/*ta03?.txt.gz"))]
    )
    measure("Taillard's shops, makespan", [*TAILLARD], TAILLARD_SECONDS)
    measure("those of 20 jobs, flowtime", [*TAILLARD[:30]], objective="weighted-completion")
    flexible = [
        flowshop.generate(
            "flexible", jobs=13, stages=2, seed=201 + i, case="XY"[i % 2], dates=f"H{1 + i // 2 % 2}"
        )
        for i in range(12)
    ]
    measure("flexible with deterioration, 13 jobs, 2 stages", [*flexible])
    measure("50 × 10, no-wait flowtime", [*TAILLARD[40:50]], flow="no-wait", objective="weighted-completion")
