"""The processor seconds of `flowshop solve` outside its time limit, with an empty cache and a full one.

Each command runs on one thread, with a clock that counts processor time, so other work on the machine
matters little. Python must be able to keep its bytecode. It needs a Unix.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from protocol import table

import flowshop

HERE = Path(__file__).parents[1]
SECONDS = 0.5  # of each run: enough to reach the kernels of the search and of the first prover
WARM_RUNS = 3
COMMAND = "import time; time.perf_counter = time.process_time; from flowshop.cli import run; run()"
SHOPS = {
    "makespan, 6 jobs": lambda: flowshop.generate("taillard", jobs=6, stages=5, seed=1),
    "flexible, 4 jobs": lambda: flowshop.generate("flexible", jobs=4, stages=3, seed=1),
    "makespan, `ta051`": lambda: flowshop.read("ta051"),
    "setups and tardiness, 50 jobs": lambda: flowshop.generate("tardiness", jobs=50, stages=10, seed=1),
    "flexible, 30 jobs": lambda: flowshop.generate("flexible", jobs=30, stages=3, seed=1),
}


def start_up_seconds(checkout: Path, shop: Path, cache: str) -> float:
    """All the processor time of one command, from Python's start to its exit, less the run's own."""
    arguments = "solve", str(shop), "--time-limit", str(SECONDS), "--threads", "1", "--json"
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(checkout)}
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = sys.executable, "-c", COMMAND, *arguments
    done = subprocess.run(command, cwd=checkout, env=environment, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before - json.loads(done.stdout)["seconds"]


def first_and_later(checkout: Path, shop: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as cache:
        first = start_up_seconds(checkout, shop, cache)
        later = median(start_up_seconds(checkout, shop, cache) for _ in range(WARM_RUNS))
    return [f"{first:.1f}", f"{later:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", nargs="?", type=Path, default=HERE, help="the code to measure")
    checkout = parser.parse_args().checkout.resolve()
    row = table("shop", "first solve", "later ones")
    with tempfile.TemporaryDirectory() as folder:
        for label, make in SHOPS.items():
            make().write(shop := Path(folder, "shop.json"))
            row(label, first_and_later(checkout, shop))


if __name__ == "__main__":
    main()
