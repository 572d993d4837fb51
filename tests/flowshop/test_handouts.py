"""Dates, pauses and changes in what people read, on one small week that is worked out by hand."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime
from html import unescape
from xml.etree import ElementTree

import openpyxl
import pytest

import flowshop
from flowshop import Instance, schedule_input
from flowshop.cli import terminal
from flowshop.export.charts.bars import chart_of
from flowshop.export.details import details_of
from flowshop.export.loads import loads_of
from flowshop.instances.decoding import decode
from flowshop.instances.instance_data import in_ticks
from flowshop.instances.timing import time_plan
from flowshop.instances.units import to_user
from flowshop.result_data import Changes, Move, Operation
from tests.shops import seeds, tiny_plant

# The plant works from hour 0 to 6, 24 to 30 and so on. b skips the first stage, and c the last.
WEEK = Instance(
    [[2, 3], [None, 2], [5, None]],
    name="week",
    jobs=["a", "b", "c"],
    stages=["Saw", "Paint"],
    setups=[None, [[0, 2, 0], [0, 0, 0], [0, 0, 0]]],
    due=[9, 42, "2027-03-01"],
    origin="2027-03-01T06:00",
    time_unit="h",
    shifts=[{"days": "Mon-Fri", "from": "06:00", "to": "12:00"}],
)


def result_of(shop, rows=None, **fields):
    """A result with these operations, or else with those of the jobs in their given order."""
    if rows is None:
        own = in_ticks(shop)
        slots = sorted(time_plan(own, decode(own, list(range(own.jobs)))), key=lambda slot: slot.machine)
        rows = [
            (
                shop.jobs[job],
                shop.stages[stage],
                machine - own.machines_of(stage)[0] + 1,
                *(to_user(time, own.tick) for time in times),
            )
            for job, stage, machine, *times in slots
        ]
    blank = flowshop.check(Instance([[1]]), sequence=["1"], time_limit=0)
    operations = [Operation(*row) for row in rows]
    return replace(blank, shop=shop, sequence=list(shop.jobs), operations=operations, **fields)


def replanned():
    """a was quick at the saw and overran at the booth, into the evening. It is 7:00 on the next day."""
    rows = [
        ("a", "Saw", 1, 0, 1),
        ("c", "Saw", 1, 25, 30),
        ("a", "Paint", 1, 2, 7),
        ("b", "Paint", 1, 27, 29),
    ]
    changes = Changes(2, 0, [Move("b", "Paint", 1, 1, 25, 27)], ["c"], ["x"])
    return result_of(WEEK, rows, now=25, changes=changes)


def spans(result, kind):
    return [(bar.detail.job, bar.start, bar.end) for bar in chart_of(result).bars if bar.kind == kind]


def workbook(result, folder):
    result.write(folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def march(day, hour):
    return datetime(2027, 3, day, hour)


def test_a_plan_in_csv_has_dates_and_units(tmp_path):
    result_of(WEEK).write(tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text().splitlines()[1:] == [
        "a,Saw,1,0 h,2027-03-01 06:00,2027-03-01 08:00,,",
        "c,Saw,1,0 h,2027-03-01 08:00,2027-03-02 07:00,2027-03-02 00:00,7 h",
        "a,Paint,1,0 h,2027-03-01 08:00,2027-03-01 11:00,2027-03-01 15:00,-4 h",
        "b,Paint,1,2 h,2027-03-02 07:00,2027-03-02 09:00,2027-03-03 00:00,-15 h",
    ]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_dated_plans_read_back(tmp_path, name):
    fine = [
        Instance([[length], [length]], origin="2027-03-01T06:00", time_unit=unit)
        for length, unit in [(1 / 3, "h"), (0.75, "min"), (0.125, "s"), (0.00025, "s")]
    ]
    for shop in [WEEK, *fine, *(Instance(**tiny_plant(seed)) for seed in seeds(12))]:
        result = result_of(shop)
        result.write(tmp_path / name)
        written, given = (
            schedule_input.schedule_of(in_ticks(shop), source).schedule
            for source in (tmp_path / name, result)
        )
        assert written == given


def test_the_spans_of_work_and_setups_add_up():
    for seed in seeds(60):
        result = result_of(Instance(**tiny_plant(seed)))
        for detail in details_of(result):
            for own, length in (detail.setup_spans, detail.setup), (detail.penalty_spans, detail.penalty):
                assert sum(end - start for start, end in own) == pytest.approx(length)
        chart = chart_of(result)
        down = [(row, *span) for rows, own in chart.shades for row in rows for span in own]
        for bar in chart.bars:
            if bar.kind in ("operation", "setup"):
                assert not any(row == bar.row and a < bar.end and bar.start < b for row, a, b in down)


def test_the_workbook_has_orders_and_work_lists(tmp_path):
    book = workbook(result_of(WEEK), tmp_path)
    assert book.sheetnames == ["plan", "by job", "summary", "orders", "Saw", "Paint"]
    assert list(book["orders"].values)[1] == ("c", march(1, 8), march(2, 7), march(2, 0), 7, "7 h late")
    assert [cell.font.bold for cell in book["orders"]["A"][1:]] == [True, False, False]
    assert book["orders"]["E2"].number_format == 'General" h"'
    assert list(book["Paint"].values)[::2] == [
        ("job", "setup from", "setup", "start", "end", "work", "due", "note"),
        ("b", march(1, 11), 2, march(2, 7), march(2, 9), 2, march(3, 0), "setup pauses"),
    ]
    assert list(book["summary"].values)[-2:] == [("origin", march(1, 6)), ("time unit", "h")]


def test_every_machine_gets_a_title_that_excel_allows(tmp_path):
    stages = ["Plan", "summary!", "a/b", "a:b", "history", "'x'", "long " * 9 + "one", "😀" * 20]
    shop = Instance([[1] * 8], stages=stages, machines=[1, 1, 1, 1, 1, 1, 2, 1])
    titles = workbook(result_of(shop), tmp_path).sheetnames[4:]
    assert titles[:6] == ["Plan ~2", "summary! ~2", "a-b", "a-b ~2", "history ~2", "x"]
    assert [title[-2:] for title in titles[6:8]] == ["#1", "#2"]
    assert max(len(title.encode("utf-16-le")) for title in titles) <= 2 * 31
    assert len(schedule_input.schedule_of(in_ticks(shop), tmp_path / "plan.xlsx").schedule) == 8


def test_many_machines_share_a_sheet_and_each_gets_a_page(tmp_path):
    book = workbook(result_of(Instance([[1] * 41] * 2)), tmp_path)
    assert book.sheetnames[4:] == ["work lists"]
    assert [page.id for page in book["work lists"].row_breaks.brk] == list(range(3, 83, 2))


def test_charts_show_pauses_downtime_and_dates(tmp_path):
    result = result_of(WEEK)
    assert spans(result, "paused work") == [("c", 6, 24)]
    assert spans(result, "setup") == [("b", 5, 6), ("b", 24, 25)]
    assert spans(result, "paused setup") == [("b", 6, 24)]
    assert chart_of(result).shades == [(range(2), [(6, 24)])]
    replanned().gantt(tmp_path / "a.svg")
    texts = set(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert {"Tue 02 Mar", "12:00", "downtime", "moved", "now: Tue 2027-03-02 07:00"} < texts


def test_shares_are_of_the_working_time():
    result = result_of(WEEK)
    loads = loads_of(result, details_of(result))
    assert loads.by_stage == {"Saw": [("Saw", 9, 7, 0)], "Paint": [("Paint", 9, 5, 2)]}
    assert loads.of_stage("Paint").shares == (5 / 9, 2 / 9, 2 / 9)
    loads = loads_of(replanned(), details_of(replanned()))
    assert (loads.by_stage["Paint"], loads.bottleneck) == ([("Paint", 5, 2, 1)], "Saw")


def test_the_past_is_drawn_as_it_happened():
    result = replanned()
    assert spans(result, "operation") == [("a", 0, 1), ("c", 25, 30), ("a", 2, 7), ("b", 27, 29)]
    assert spans(result, "deterioration") == []
    assert (spans(result, "moved"), spans(result, "new job")) == ([("b", 27, 29)], [("c", 25, 30)])
    assert spans(result, "setup") == [("b", 24, 26)]
    assert spans(replace(result, first_setups={("Paint", 1): 25}), "setup") == [("b", 25, 27)]


def test_what_moved_is_told(tmp_path):
    assert [" ".join(line.split()) for line in terminal.summary(replanned())[-7:]] == [
        "last job ends Tue 2027-03-02 12:00",
        "late jobs 1 of 3; the worst is c, 12 h late",
        "now Tue 2027-03-02 07:00",
        "changes 1 operation moved, 0 unmoved, 2 begun",
        "new jobs c",
        "cancelled jobs x",
        "largest moves b at Paint: 2 h later, starts Tue 2027-03-02 09:00",
    ]
    book = workbook(replanned(), tmp_path)
    assert [row[:2] for row in book["changes"].values][1:] == [
        ("c", "new"),
        ("x", "cancelled"),
        ("b", "2 h later"),
    ]
    assert dict(book["summary"].values)["now"] == march(2, 7)
    assert [(row[0], row[-1]) for row in book["Paint"].values][1:] == [("b", "moved")]


def test_the_first_line_names_skips_shifts_the_start_and_the_unit():
    assert "skipped stages, shifts; starts Mon 2027-03-01 06:00, times in h;" in terminal.understood(WEEK)


# Added to the page: it acts as a reader would, and leaves what it sees in the title.
READER = """<script>
  const all = selector => [...document.querySelectorAll(selector)];
  const box = selector => document.querySelector(selector).getBoundingClientRect();
  const seen = { ticks: all("#axis div").map(tick => tick.textContent) };
  seen.nowFromBar = box("#now").left - box(".w.j2").left;
  const width = box(".w").width;
  document.getElementById("in").click();
  seen.zoom = box(".w").width / width;
  document.querySelector(".w.j1").dispatchEvent(new MouseEvent("mousemove", { bubbles: true }));
  seen.tip = document.getElementById("tip").innerText;
  document.querySelector("#late button").click();
  seen.clear = all(".w").filter(bar => getComputedStyle(bar).opacity === "1").map(bar => bar.textContent);
  seen.rows = all("tbody tr").map(row => row.innerText.trim().split("\\t"));
  document.title = JSON.stringify(seen);
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not on PATH")
def test_the_page_works_in_a_browser(tmp_path):
    replanned().gantt(page := tmp_path / "plan.html")
    page.write_text(page.read_text("utf-8") + READER, "utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", "--window-size=1200,800"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # it does not start as root otherwise
    shown = subprocess.run(
        ["chromium", *flags, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", page.as_uri()],
        env=os.environ | {"TZ": "America/New_York"},  # the reader's zone must not move the plant's dates
        capture_output=True,
        encoding="utf-8",
        timeout=120,
        check=True,
    ).stdout
    seen = json.loads(unescape(re.search("<title>(.*?)</title>", shown)[1]))
    assert {"Mon 1 Mar\n06:00", "\n12:00", "Tue 2 Mar\n00:00"} < set(seen["ticks"])
    assert (seen["nowFromBar"], seen["zoom"]) == (pytest.approx(0, abs=2), pytest.approx(2, abs=0.01))
    assert "runs from Tue 2027-03-02 09:00 to Tue 2027-03-02 11:00" in seen["tip"]
    assert seen["clear"] == ["c"]
    assert seen["rows"] == [
        ["c", "Mon 2027-03-01 24:00", "Tue 2027-03-02 12:00", "12 h"],
        ["Saw bottleneck", "5 h", "100%", "0%", "0%"],
        ["Paint", "5 h", "40%", "20%", "40%"],
    ]
