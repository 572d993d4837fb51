"""Wang, Li and Ma (2017): makespan with setups. Their rival IG_RS_LS is `ig`, and IG_RS lacks its search."""

from experiment import Experiment, reproduce

ABLATIONS = ["hls", "hls[neh_start=false]", "hls[heavy_global=true]", "hls[local_search=exchange/swap]"]
ONE_AT_A_TIME = [
    "hls[population=10/20/30/40]",
    "hls[global_rounds=3/4/5/6,reset_counter=true]",  # the rounds do nothing without that reading
    "hls[mutation=0.1/0.2/0.3/0.4]",
    "hls[update_tries=4/6/8/10]",
    "hls[further_tries=10/15/20/25]",
]
RUNS = {"seeds": 10, "time_factor": 30}
FROM_2008 = {"reference_column": "paper_reference"}


def base_case(level: int) -> list[str]:
    """The patterns of the files of ta071 to ta080, which have 100 jobs and 10 stages."""
    return [f"sdst/SDST{level}_ta07[1-9]*", f"sdst/SDST{level}_ta080*"]


EXPERIMENTS = {
    "main": Experiment(  # Tables 11 and 12, Figures 14 and 17
        lambda data: data.files("sdst/SDST*"),
        RUNS | {"methods": ["hls", "ig", "ig[local_search=false]"]},
        FROM_2008 | {"by": "setup_level,size", "printed": "hls-30"},
    ),
    "ablations": Experiment(  # Tables 8 to 10, Figures 7 to 9
        lambda data: data.files(*base_case(50), *base_case(125)),
        RUNS | {"methods": ABLATIONS},
        FROM_2008 | {"by": "setup_level,shop"},
    ),
    "calibration": Experiment(  # Tables 3 to 7, Figures 2 to 6
        lambda data: data.files(*base_case(50)),
        RUNS | {"methods": ONE_AT_A_TIME},
        FROM_2008 | {"by": "shop"},
    ),
}

if __name__ == "__main__":
    reproduce(__doc__, EXPERIMENTS)
