import csv
import html
import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop
from flowshop import Instance
from flowshop.export.charts.bars import chart_of
from tests.shops import tiny_shop

NAMES = ["=1+1", "<b>x</b>", "$a^$", "007"]
ODD = Instance([[1, 2.5]] * 4, name="</script>$x", jobs=NAMES, stages=["@cut", "a_b"], due=[1, None, 99, 5])


def judged(shop, sequence=None):
    return flowshop.check(shop, sequence=sequence or shop.jobs, time_limit=0)


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6), name=st.sampled_from(["plan.csv", "plan.xlsx", "plan.json"]))
def test_a_plan_reads_back(tmp_path, seed, name):
    shop = Instance(**tiny_shop(seed))
    judged(shop).write(tmp_path / name)
    assert flowshop.check(shop, result=tmp_path / name, time_limit=0).operations == judged(shop).operations


def test_a_plan_has_setups_and_lateness_in_the_users_units(tmp_path):
    shop = Instance([[0.5, 1], [2, 1]], jobs=["a", "b"], setups=[[[0, 0.25], [0, 0]], None], due=[1, 9])
    judged(shop).write(tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text().splitlines() == [
        "job,stage,machine,setup,start,end,due,lateness",
        "a,1,1,0,0,0.5,,",
        "b,1,1,0.25,0.75,2.75,,",
        "a,2,1,0,0.5,1.5,1,0.5",
        "b,2,1,0,2.75,3.75,9,-5.25",
    ]


def test_an_edited_plan_is_judged(command):
    Path("shop.csv").write_text("Job,Cut,Sew\n007,5,3\nb,2,4\n")
    Path("plan.csv").write_text("Job;Stage;Start;End\n7;Cut;2,5;\nb;Cut;0;2\nb;Sew;2;6\n7;Sew;8;11\n")
    status, out, _ = command("check", "shop.csv", "--result", "plan.csv", "--time-limit", 0)
    assert (status, "makespan 11" in " ".join(out.split())) == (0, True)
    Path("plan.csv").write_text("Job,Stage,Start\n007,Cut,1\nb,Cut,0\nb,Sew,2\n007,Sew,8\n")
    status, out, _ = command("check", "shop.csv", "--result", "plan.csv")
    assert (status, "the overlap rule is broken by job 007 at stage Cut" in out) == (1, True)


def test_odd_names_stay_text_in_every_output(command):
    ODD.write("shop.json")
    for out, chart in ("plan.xlsx", "a.html"), ("plan.csv", "a.svg"), ("plan.json", "a.png"):
        status, text, _ = command(
            "check",
            "shop.json",
            "--sequence",
            " ".join(NAMES),
            "--time-limit",
            0,
            "--out",
            out,
            "--gantt",
            chart,
        )
        assert (status, " ".join(NAMES) in text) == (0, True)
        assert flowshop.check(ODD, result=out, time_limit=0).sequence == NAMES
    cells = openpyxl.load_workbook("plan.xlsx")["plan"]["A"][1:5]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]
    assert [row[0] for row in csv.reader(Path("plan.csv").read_text().splitlines())][1:5] == [
        "'=1+1",
        *NAMES[1:],
    ]
    page = Path("a.html").read_text()
    assert (page.count("</script>"), "<b>" in page, re.search(r"src=|href=|url\(|https?:", page)) == (
        1,
        False,
        None,
    )
    assert all(f"<span>{html.escape(name)}</span>" in page for name in NAMES)
    assert set(NAMES) < set(ElementTree.parse("a.svg").getroot().itertext())
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert command("convert", "shop.json", "a.lp")[0] == 0
    assert not any(name in Path("a.lp").read_text() for name in NAMES)


def test_a_chart_tells_setups_blocking_deterioration_and_lateness_apart(tmp_path):
    def spans(shop):
        return [
            (bar.kind, bar.row, bar.start, bar.end)
            for bar in chart_of(judged(shop)).bars
            if bar.kind != "operation"
        ]

    blocking = Instance([[1, 5], [1, 1]], flow="blocking", setups=[[[0, 2], [0, 0]], None], due=[9, 6])
    assert spans(blocking) == [
        ("setup", 0, 1, 3),
        ("blocked", 0, 4, 6),
        ("late job", 0, 3, 4),
        ("late job", 1, 6, 7),
    ]
    assert spans(Instance([[2], [3]], deterioration_date=[[1], [1]], deterioration_penalty=[[4], [4]])) == [
        ("deterioration", 0, 5, 9)
    ]
    judged(blocking).gantt(tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_a_result_shows_itself_in_a_notebook():
    shown = judged(ODD)._repr_html_()
    assert shown.startswith("<p>&lt;/script&gt;$x: makespan 11")
    assert "<iframe" in shown


@pytest.mark.parametrize("out", ["sheets", "sheets/jobs.csv"])
def test_a_folder_of_sheets_is_an_input_too(command, out):
    assert command("convert", "ta001", "sheets")[0] == 0
    status, _, err = command("convert", "sheets", out)
    assert (status, "is an input" in err) == (2, True)


def test_ignored_due_dates_are_mentioned(command):
    Path("shop.csv").write_text("Job,Cut,Due\na,1,5\n")
    _, out, err = command("solve", "shop.csv", "--time-limit", 0)
    assert out.startswith("shop: 1 job, 1 stage (Cut), due dates; makespan")
    assert "the due dates do not count for makespan" in err
