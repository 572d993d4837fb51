"""No-wait makespan at a sixth of the budget, against the optima, and the time to prove those."""

from protocol import BUDGET, TAILLARD, TAILLARD_FIFTHS, Protocol, deviation, gap, proofs, table

METHODS = "auto", "search", "hbv"
PROOF_SECONDS = 90

if __name__ == "__main__":
    protocol = Protocol(__doc__)
    references = protocol.references("no-wait")
    runs = [
        protocol.bench(TAILLARD_FIFTHS, method, flow="no-wait", time_factor=BUDGET / 6) for method in METHODS
    ]
    row = table("", *(f"`{method}`" for method in METHODS))
    row("deviation", (deviation(own, references) for own in runs))
    row("gap", map(gap, runs))

    row = table("shops", "proven", "seconds")
    for label, shops in ("Taillard's", TAILLARD), ("Vallada et al.", protocol.files("vrf/*")):
        row(label, proofs(protocol.bench(shops, "auto", flow="no-wait", time_limit=PROOF_SECONDS)))
