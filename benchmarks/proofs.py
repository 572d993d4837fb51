"""How many shops `auto` proves optimal, on one thread."""

from protocol import Protocol, proofs, table

SECONDS = 60
NO_WAIT_SECONDS = 90

if __name__ == "__main__":
    protocol = Protocol(__doc__)
    no_wait = {"flow": "no-wait", "time_limit": NO_WAIT_SECONDS}
    rows = {
        "ta001 to ta010 and ta031 to ta040, makespan": (["ta001-ta010", "ta031-ta040"], {}),
        "20 × 5 with setups, makespan": (protocol.files("sdst/*ta00?.txt.gz"), {}),
        "20 × 10 with setups, makespan": (protocol.files("sdst/*ta01?.txt.gz"), {}),
        "Taillard's shops, no-wait makespan": (["ta001-ta120"], no_wait),
        "shops of Vallada et al. up to 800 × 60, no-wait makespan": (protocol.files("vrf/*"), no_wait),
    }
    row = table("shops", "proven", "seconds")
    for label, (shops, options) in rows.items():
        row(label, proofs(protocol.bench(shops, "auto", **{"time_limit": SECONDS} | options)))
