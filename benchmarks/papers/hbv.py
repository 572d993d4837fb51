"""Zhao et al. (2019): no-wait makespan, against the optima. None of their rivals is here, but `ig` is."""

from experiment import Experiment, reproduce

TAILLARD = [f"ta{number:03}" for number in range(1, 121)]
ABLATIONS = ["hbv", "hbv[vns=false]", "hbv[self_improvement=false]"]
SHARES = [0.2, 0.25, 0.334, 0.5]  # of the jobs. A third is rounded up, so that a third of 30 is 10
LEVELS = {"mutation": [0.001, 0.005, 0.01, 0.05], "block_share": SHARES, "population_share": SHARES}
RUNS = {"flow": "no-wait", "seeds": 30}

EXPERIMENTS = {
    "main": Experiment(  # Tables 5, 8 and 9, Figures 4 to 6
        lambda _: TAILLARD,
        RUNS | {"methods": ["hbv", "ig"], "time_factor": 5},
        {"measures": "mean,sd", "printed": "hbv-5"},
    ),
    "vrf": Experiment(  # Tables 10 and 15
        lambda data: data.files("vrf/VFR*"),
        RUNS | {"methods": ["hbv", "ig"], "time_factor": 5},
        {"measures": "mean,sd", "printed": "hbv-5"},
    ),
    # The paper gives no limit for these two. Its HBV in Table 4 is near that at time factor 30.
    "ablations": Experiment(  # Table 4
        lambda _: TAILLARD, RUNS | {"methods": ABLATIONS, "time_factor": 30}, {"measures": "mean,sd"}
    ),
    "calibration": Experiment(  # Tables 2 and 3, Figure 2: the array L16, on the small shops and 48 large
        lambda data: data.files("vrf/VFR??_*", "vrf/VFR???_*_[12]_*"),
        RUNS | {"methods": [("hbv", LEVELS)], "design": "orthogonal", "seeds": 1, "time_factor": 30},
        {"by": "set"},
    ),
}

if __name__ == "__main__":
    reproduce(__doc__, EXPERIMENTS)
