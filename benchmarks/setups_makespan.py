"""Makespan with setups, against the best values known in 2008."""

from protocol import SETUP_LEVELS, Protocol, Run, deviation, table

SHARES = {"the budget": 1, "a twentieth of it": 1 / 20, "a hundredth": 1 / 100, "a three-hundredth": 1 / 300}

if __name__ == "__main__":
    protocol = Protocol(__doc__)
    references = protocol.references("setups", "paper_reference")
    shops = protocol.files("sdst/*5.txt.gz")
    row = table("", *SETUP_LEVELS)

    def by_level(label: str, runs: list[Run]) -> None:
        levels = [[run for run in runs if run["instance"].startswith(f"{level}_")] for level in SETUP_LEVELS]
        row(label, (deviation(own, references) if own else "" for own in levels))

    for label, share in SHARES.items():
        by_level(f"`search` at {label}", protocol.at_budget(shops, share))
    if protocol.has_baseline:
        by_level("the C++ baseline", protocol.baseline(shops, "makespan"))
