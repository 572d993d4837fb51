"""Does a second thread gain as much as twice the time?"""

from protocol import Protocol, deviation, table

SECONDS = 0.5
SEEDS = range(2)
NUMBERS = "ta076", "ta086", "ta096", "ta106"  # 100 and 200 jobs
COLUMNS = {"one thread": (1, 1), "two threads": (2, 1), "one thread, twice the time": (1, 2)}

if __name__ == "__main__":
    protocol = Protocol(__doc__)
    sets = [
        ("flowtime", NUMBERS, "weighted-completion permutation", {"objective": "weighted-completion"}),
        ("blocking makespan", NUMBERS, "blocking", {"flow": "blocking"}),
        ("makespan, VRF", protocol.files("vrf/VFR[12]00_[24]0_3_*"), "permutation", {}),
        ("SDST100", protocol.files("sdst/SDST100_ta0[789]3*", "sdst/SDST100_ta103*"), "setups", {}),
    ]
    row = table("", *COLUMNS)
    for label, shops, problem, options in sets:
        cells = []
        for threads, factor in COLUMNS.values():
            settings = {"method": "search", "threads": threads, **options}
            runs = [
                run
                for seed in SEEDS
                for run in protocol.solve(shops, factor * SECONDS, seed=seed, **settings)
            ]
            cells.append(deviation(runs, protocol.references(problem)))
        row(label, cells)
