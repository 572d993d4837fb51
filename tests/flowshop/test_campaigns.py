import json
import os
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import pytest

import flowshop
from flowshop import InputError, Instance
from flowshop.campaigns import journal
from flowshop.campaigns.shops import content_hash
from tests.shops import ALL_TIMES, random_shop

OWN = """
import os, time

def in_order(shop, seed):
    time.sleep(0.05)
    return shop.jobs

def moody(shop, seed):
    return [shop.jobs, shop.jobs[1:], None][seed] if seed < 3 else os._exit(9) if seed == 3 else 1 / 0
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.delitem(sys.modules, "mine", raising=False)
    Path("mine.py").write_text(OWN)


def records():
    return [json.loads(line) for line in Path("runs.jsonl").read_text().splitlines()]


def bench(instances, **options):
    return flowshop.bench(instances, **{"out": "runs.jsonl", "time_limit": 0, "workers": 1} | options)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def lines_written():
    return Path("runs.jsonl").read_bytes().count(b"\n") if Path("runs.jsonl").exists() else 0


def test_every_record_rebuilds_its_schedule():
    flexible = Instance(**random_shop(0, 6, 2, 9, [2, 2], ALL_TIMES), name="flexible")

    def late(shop):
        return [
            operation._replace(start=operation.start + 1, end=operation.end + 1)
            for operation in flowshop.solve(shop, time_limit=0).operations
        ]

    campaign = bench(["ta001-ta002", flexible], methods=["search", late], seeds=2, workers=2)
    assert (campaign.total, campaign.done, campaign.errors) == (12, 12, [])
    for record in records():
        shop = flexible if record["instance"] == "flexible" else record["instance"]
        assert (
            flowshop.check(shop, result=record, time_limit=0).value == record["value"] > record["bound"] > 0
        )
        assert {"format", "hash", "versions", "machine", "seconds", "history", "seed", "time_limit"} < set(
            record
        )


def test_only_missing_runs_are_done_and_other_settings_are_other_runs():
    assert bench("ta001", seeds=2).done == 2
    assert (bench("ta001", seeds=3).done, bench("ta001", seeds=3).skipped) == (1, 3)
    assert (
        bench("ta001", flow="blocking").done == bench("ta001", time_limit=None, time_factor=0.002).done == 1
    )
    assert bench(flowshop.read("ta002").replace(name="ta001")).done == 1
    assert [record["time_limit"] for record in records()] == [0, 0, 0, 0, 0.0001, 0]


def test_a_grid_of_parameters():
    bench("ta001", methods=["hls[population=5/10,neh_start=false]", ("ig", {"removed": [2, 3]})])
    assert [record["method"] for record in records()] == [
        "hls[neh_start=False,population=5]",
        "hls[neh_start=False,population=10]",
        "ig[removed=2]",
        "ig[removed=3]",
    ]
    assert records()[0]["params"]["mutation"] == 0.3


def test_bad_files_bad_answers_and_crashes_are_recorded_and_the_rest_goes_on(command):
    Path("shops").mkdir()
    Path("shops/bad.txt").write_text("2 2\n0 1 1 x")
    flowshop.read("ta001").write("shops/good.json")
    arguments = (
        "bench",
        "shops",
        "--methods",
        "mine:moody,hbv",
        "--seeds",
        5,
        "--time-limit",
        0,
        "--out",
        "runs.jsonl",
    )
    assert command(*arguments)[:2] == (0, "runs.jsonl: 11 runs: 1 done, 10 failed, 0 already there\n")
    errors = {
        record.get("seed"): record.get("error") for record in records() if record.get("method") != "hbv"
    }
    assert "bad.txt: line 2" in errors.pop(None)
    assert errors == {
        0: None,
        1: "sequence: job 1 is missing",
        2: "the function returned None, and not a sequence or a schedule",
        3: "the worker process died",
        4: "ZeroDivisionError: division by zero",
    }
    assert "0 done, 0 failed, 11 already there" in command(*arguments)[1]


def test_an_edited_function_makes_new_runs():
    def shifted(by):
        return lambda shop: shop.jobs[by:] + shop.jobs[:by]

    assert [bench("ta001", methods=shifted(by)).done for by in (1, 1, 2)] == [1, 0, 1]
    assert [row["method"] for row in flowshop.report("runs.jsonl").rows] == [
        "<lambda> (version 1)",
        "<lambda> (version 2)",
    ]


CAMPAIGN = (
    "bench",
    "ta001-ta004",
    "--methods",
    "mine:in_order",
    "--seeds",
    "8",
    "--time-limit",
    "0",
    "--out",
    "runs.jsonl",
)


def assert_each_run_once():
    assert Counter((record["instance"], record["seed"], record["status"]) for record in records()) == {
        (f"ta00{number}", seed, "feasible"): 1 for number in range(1, 5) for seed in range(8)
    }


def test_a_killed_campaign_with_a_torn_line_ends_with_each_run_once(command):
    with subprocess.Popen(
        [sys.executable, "-m", "flowshop", *CAMPAIGN], stderr=subprocess.DEVNULL
    ) as process:
        wait_for(lambda: lines_written() >= 3)
        process.kill()
    Path("runs.jsonl").write_bytes(Path("runs.jsonl").read_bytes()[:-40])
    assert lines_written() < 32
    assert command(*CAMPAIGN)[0] == 0
    assert_each_run_once()


def test_a_cluster_that_loses_a_worker(tmp_path):
    (elsewhere := tmp_path / "elsewhere").mkdir()  # the workers cannot see mine.py
    quiet = {"stderr": subprocess.DEVNULL, "cwd": elsewhere}
    dask, address = [sys.executable, "-m", "distributed.cli.dask_spec", "--spec"], tmp_path / "scheduler.json"
    options = {
        "host": "127.0.0.1",
        "port": 0,
        "dashboard": False,
        "dashboard_address": "127.0.0.1:0",
        "scheduler_file": str(address),
    }
    with ExitStack() as stack:

        def start(arguments, **options):
            process = stack.enter_context(subprocess.Popen(arguments, **options))
            stack.callback(process.kill)
            return process

        start([*dask, json.dumps({"cls": "distributed.Scheduler", "opts": options})], **quiet)
        wait_for(lambda: address.exists() and address.read_text().rstrip().endswith("}"))
        scheduler = json.loads(address.read_text())["address"]
        worker = {
            "cls": "distributed.Worker",
            "opts": {"host": "127.0.0.1", "nthreads": 1, "dashboard_address": "127.0.0.1:0"},
        }
        workers = [start([*dask, json.dumps(worker), scheduler], **quiet) for _ in range(2)]
        campaign = start([sys.executable, "-m", "flowshop", *CAMPAIGN, "--scheduler", scheduler])
        wait_for(lambda: lines_written() >= 8)
        workers[0].kill()
        assert campaign.wait(120) == 0
    assert_each_run_once()


@pytest.mark.parametrize("content", ["my notes", "my notes\n", '{"format": 2}\n', '{"format": 1}\n'])
def test_a_file_that_is_no_journal_is_left_alone(content):
    Path("runs.jsonl").write_text(content)
    with pytest.raises(InputError, match=r"runs\.jsonl: line 1"):
        bench("ta001")
    assert Path("runs.jsonl").read_text() == content


@pytest.mark.skipif(os.name != "posix", reason="needs file locks")
def test_two_campaigns_cannot_write_one_file():
    with journal.appending("runs.jsonl"), pytest.raises(InputError, match="another campaign"):
        bench("ta001")


@pytest.mark.parametrize(
    "options",
    [
        {"methods": "serch"},
        {"methods": "hls[size=3]"},
        {"methods": "absent:solve"},
        {"seeds": 0},
        {"workers": 0},
        {"time_factor": 3},
    ],
)
def test_bad_options_start_nothing(options):
    with pytest.raises(InputError):
        bench("ta001", **options)
    assert not Path("runs.jsonl").exists()


def test_the_content_hash_ignores_the_name_and_the_file_format():
    flowshop.read("ta001").write("other.csv")
    assert (
        content_hash(flowshop.read("other.csv"))
        == content_hash(flowshop.read("ta001"))
        != content_hash(flowshop.read("ta002"))
    )
