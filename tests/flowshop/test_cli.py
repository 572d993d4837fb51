import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import flowshop
from flowshop.result_data import above_optimal

QUICK = "--method", "search", "--iterations", 50, "--threads", 1
JOBS = " ".join(map(str, range(1, 21)))


def test_solve_prints_a_summary(command):
    status, out, err = command("solve", "ta001", *QUICK)
    assert (status, err) == (0, "")
    assert out.startswith("ta001: 20 jobs, 5 stages; makespan, buffered flow\n")
    assert [line.split()[0] for line in out.splitlines()[1:5]] == ["status", "makespan", "bound", "gap"]


def test_a_written_result_checks_and_starts_another_run(command):
    status, out, _ = command("solve", "ta021", *QUICK, "--json", "--out", "a.json")
    result = json.loads(out)
    assert (status, result) == (0, json.loads(Path("a.json").read_text()))
    checked = json.loads(command("check", "ta021", "--result", "a.json", "--time-limit", 0, "--json")[1])
    assert (checked["value"], checked["operations"]) == (result["value"], result["operations"])
    started = json.loads(command("solve", "ta021", "--start", "a.json", "--time-limit", 0, "--json")[1])
    assert started["value"] == result["value"]


def test_check_brackets_the_optimum_and_writes_the_better_schedule(command):
    patient = "--time-limit", 600, "--better", "better.json"
    out = command("check", "ta001", "--sequence", " ".join(map(str, range(1, 21))), *patient)[1]
    assert re.search(r"best found +1278\nabove optimal +exactly 13.30%", out)  # 1448 against Taillard's 1278
    Path("better.json").rename("best.json")
    status, out, err = command("check", "ta001", "--result", "best.json", "--json", *patient)
    assert [json.loads(out)[key] for key in ("value", "best_value", "better")] == [1278, 1278, None]
    assert (status, "better.json was not written" in err, Path("better.json").exists()) == (0, True, False)
    assert command("check", "ta001", "--result", "best.json", "--better", "best.json")[0] == 2


@pytest.mark.parametrize(
    ("value", "best_value", "bound", "words"),
    [
        (110, 100, 88, "between 10.00% and 25.00%"),
        (110, 110, 100, "at most 10.00%"),
        (110, 100, 0, "at least 10.00%"),
        (110, 110, 0, "not known, as the bound is 0"),
        (110, 0, 0, "110, as the optimum is 0"),
    ],
)
def test_the_interval_in_words(value, best_value, bound, words):
    assert above_optimal(value, best_value, bound) == words


def test_an_infeasible_schedule_exits_with_1(command):
    command("solve", "ta001", *QUICK, "--out", "a.json")
    status, out, _ = command("check", "ta001", "--result", "a.json", "--flow", "no-wait")
    assert (status, out.startswith("infeasible: the no-wait rule is broken by job")) == (1, True)
    status, out, _ = command("check", "ta001", "--result", "a.json", "--flow", "no-wait", "--json")
    assert (status, json.loads(out)["rule"]) == (1, "no-wait")


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        ("2 2\n0 1 1 2\n", ["solve", "in.json"], "in.json: line 2: the file ends here"),
        ("2 2\n0 1 1 2\n0 1 1 -2", ["solve", "in.json"], "in.json: line 3: entry 4"),
        ('{"processing": [[1, 2], [3]]}', ["solve", "in.json"], "in.json: processing, job 2: expected 2"),
        ('{"processing": [[1]], "colour": 1}', ["solve", "in.json"], "in.json: unknown key 'colour'"),
        ('{"processing": [[1]]}', ["solve", "in.json", "--out", "./in.json"], "is an input"),
        ('{"operations": [{"job": "1"}]}', ["check", "ta001", "--result", "in.json"], "operation 1: the key"),
        ("", ["check", "ta001", "--sequence", JOBS[2:]], "sequence: job 1 is missing"),
        ("", ["check", "ta001", "--sequence", JOBS + " 7"], "position 21: job 7 is repeated from position 7"),
        ("", ["check", "ta001", "--sequence", "0 " + JOBS], "position 1: the shop has no job '0'"),
        ("", ["check", "ta001"], "--sequence --result is required"),
        ("", ["solve", "absent.txt"], "absent.txt: no such file"),
        ("", ["solve", "ta001", "--out", "absent/a.json"], "the folder absent does not exist"),
        ("", ["solve", "ta001", "--out", "a.doc"], "a.doc: a result is written as"),
        ("", ["solve", "ta001", "--time-limit", "soon"], "--time-limit: invalid float"),
        ("", ["solve", "ta001", "--gap", "2"], "0.02 for 2%"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(command, content, arguments, message):
    Path("in.json").write_text(content)
    status, out, err = command(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert Path("in.json").read_text() == content


def test_help_imports_nothing_heavy():
    process = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "flowshop", "--help"], capture_output=True
    )
    assert b"flowshop solve ta051" in process.stdout
    assert b"numpy" not in process.stderr


def test_version(command):
    assert command("--version")[:2] == (0, f"flowshop {flowshop.__version__}\n")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_still_reports_and_writes(tmp_path):
    script = """if True:
        import signal, sys
        from flowshop import api
        from flowshop import cli
        signal.signal(signal.SIGINT, signal.default_int_handler)
        record = api.ShopSolver._record
        def tell(run, *step):
            record(run, *step)
            print(step[-1].source, file=sys.stderr, flush=True)
        api.ShopSolver._record = tell
        cli.run()
    """
    arguments = "solve", "ta051", "--time-limit", "600", "--json", "--out", tmp_path / "a.json"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script, *arguments], **pipes) as process:
        assert "beam\n" in process.stderr
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate(timeout=120)
    assert process.returncode == 0
    assert json.loads(out) == json.loads((tmp_path / "a.json").read_text())
    assert json.loads(out)["interrupted"]
