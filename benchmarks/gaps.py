"""The gap that `auto` proves on two threads, and how good its schedules are meanwhile."""

from flexible import shops as flexible_shops
from protocol import Protocol, Source, deviation, gap, table

SECONDS = 10
LONG_SECONDS = 60
THREADS = 2


def rows(protocol: Protocol) -> dict[str, tuple[list[Source], str | None]]:
    """Each row's shops, and the objective if it is not their own."""

    def with_setups(level: str) -> list[Source]:
        return [*protocol.files(f"sdst/{level}_ta0[3-9]5.txt.gz", f"sdst/{level}_ta105.txt.gz")]

    def with_due_dates(number: str) -> tuple[list[Source], str]:
        return [*protocol.files(f"sdst-due/*_ta{number}.txt.gz")], "weighted-tardiness"

    return {
        "setups, makespan, 50 to 200 jobs, SDST10": (with_setups("SDST10"), None),
        "the same, SDST100": (with_setups("SDST100"), None),
        "setups, weighted tardiness, 50 × 10": with_due_dates("045"),
        "the same, 100 × 10": with_due_dates("075"),
        "the same, 200 × 10": with_due_dates("095"),
        "flowtime, 50 to 200 jobs": (
            [f"ta{number:03}" for number in range(35, 106, 10)],
            "weighted-completion",
        ),
        "flexible with deterioration, 40 to 100 jobs": (
            [shop for shop in flexible_shops() if len(shop.jobs) <= 100],
            None,
        ),
    }


if __name__ == "__main__":
    protocol = Protocol(__doc__)
    row = table("shops", "gap", "above `search`", f"first shop, {SECONDS} s", f"{LONG_SECONDS} s")
    for label, (shops, objective) in rows(protocol).items():
        runs = protocol.solve(shops, SECONDS, objective=objective, threads=THREADS)
        longer = protocol.solve(shops[:1], LONG_SECONDS, objective=objective, threads=THREADS)
        searched = protocol.bench(shops, "search", objective=objective, time_limit=SECONDS)
        references = {run["instance"]: run["value"] for run in searched}
        row(label, [gap(runs), deviation(runs, references), gap(runs[:1]), gap(longer)])
