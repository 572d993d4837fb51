"""The standard sets without setups, against the best values that we found published."""

from protocol import TAILLARD_FIFTHS, Protocol, deviation, table, worst

TAILLARD_MIDDLE = TAILLARD_FIFTHS[3:11]  # 50 to 200 jobs
VRF_SIZES = "100_20", "100_40", "100_60", "200_20", "200_60", "300_40", "400_20", "500_60", "600_40", "800_20"
SHORT_SHARE = 0.1

if __name__ == "__main__":
    protocol = Protocol(__doc__)
    vrf = protocol.files(*(f"vrf/VFR{size}_3_*" for size in VRF_SIZES))
    sets = [
        (
            "flowtime",
            TAILLARD_MIDDLE,
            "weighted-completion permutation",
            {"objective": "weighted-completion"},
        ),
        ("blocking makespan", TAILLARD_MIDDLE, "blocking", {"flow": "blocking"}),
        (
            "total tardiness",
            protocol.files("tardiness/*"),
            "weighted-tardiness permutation",
            {"objective": "weighted-tardiness"},
        ),
        ("makespan, VRF", vrf, "permutation", {}),
        ("makespan, Taillard", TAILLARD_FIFTHS, "permutation", {}),
    ]
    row = table("", "shops", "at the budget", "worst shop", "below the reference", "at a tenth")
    for label, shops, problem, options in sets:
        references = protocol.references(problem)
        runs = protocol.at_budget(shops, **options)
        short = protocol.at_budget(shops, SHORT_SHARE, **options)
        below = sum(run["value"] < references[run["instance"].removesuffix("_Gap")] for run in runs)
        deviations = [deviation(runs, references), worst(runs, references)]
        row(label, [str(len(runs)), *deviations, str(below), deviation(short, references)])

    rival = protocol.at_budget(TAILLARD_MIDDLE, SHORT_SHARE, "ig", flow="no-idle")
    runs = protocol.at_budget(TAILLARD_MIDDLE, SHORT_SHARE, flow="no-idle")
    references = {run["instance"]: run["value"] for run in rival}
    row("no-idle makespan, against `ig`", [str(len(runs)), "", "", "", deviation(runs, references)])
