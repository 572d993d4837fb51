"""Weighted tardiness with and without setups, against the C++ baseline."""

from protocol import Protocol, deviation, table

NUMBERS = {"50": "0[345]5", "100": "0[678]5"}  # of Taillard's shops, by jobs
SHARES = {"the budget": 1, "a twentieth of it": 1 / 20, "a hundredth": 1 / 100}

if __name__ == "__main__":
    protocol = Protocol(__doc__)
    if not protocol.has_baseline:
        raise SystemExit("this table needs --baseline")
    groups = {
        f"{jobs} jobs, {kind}": protocol.files(f"{folder}/*{number}.txt*")
        for kind, folder in (("setups", "sdst-due"), ("none", "due"))
        for jobs, number in NUMBERS.items()
    }
    baselines = [protocol.baseline(shops, "weighted-tardiness") for shops in groups.values()]
    references = [{run["instance"]: run["value"] for run in runs} for runs in baselines]
    row = table("", *groups)
    for label, share in SHARES.items():
        runs = protocol.at_budget([shop for shops in groups.values() for shop in shops], share)
        members = [[run for run in runs if run["instance"] in own] for own in references]
        cells = (deviation(own, best) if own else "" for own, best in zip(members, references, strict=True))
        row(f"`search` at {label}", cells)
