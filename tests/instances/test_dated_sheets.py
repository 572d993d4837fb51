"""Sheets with dates, shifts, downtime and skips, and plans with dates. 1 March 2027 is a Monday."""

import json
import random
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from flowshop import InputError, Instance, check, read, schedule_input
from flowshop.instances.formats.json_format import version_of
from flowshop.instances.formats.sheets import origin
from flowshop.instances.instance_data import in_ticks

START = {"origin": "2027-03-01 06:00", "time_unit": "h"}
SETTINGS = [["start", datetime(2027, 3, 1, 6)], ["time unit", "h"]]
JOBS = [["Job", "Cut", "Paint"], ["a", 1, 2], ["b", 3, "-"]]
STAGES = [["stage", "machines"], ["Paint", 2]]


@pytest.fixture(autouse=True)
def _on_a_wednesday_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(origin, "today", lambda: date(2027, 3, 3))


def saved(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def from_workbook(**sheets):
    return read(saved("shop.xlsx", **{"jobs": JOBS, "stages": STAGES, "settings": SETTINGS} | sheets))


def with_dues(dues, **keywords):
    rows = "".join(f"j{number};1;{due}\n" for number, due in enumerate(dues.split("|")))
    Path("shop.csv").write_text("Job;Cut;Due date\n" + rows, encoding="utf-8")
    return read("shop.csv", **START | keywords)


@pytest.mark.parametrize(
    ("dues", "hours"),
    [
        ("2027-03-01|2027-03-02 14:30||-|26 Feb 2027", (18, 32.5, None, None, -54)),
        ("02/03/2027|15/03/2027", (42, 354)),
        ("3/2/27|3/15/27 6:00 AM", (42, 336)),
        ("02.03.2027|4.3.27", (42, 90)),
        ("03.02.2027|03.15.2027", (42, 354)),
        ("03/03/2027", (66,)),
        ("12|-6", (12, -6)),
    ],
)
def test_a_column_settles_its_dates(dues, hours):
    assert with_dues(dues).due == hours


@pytest.mark.parametrize(
    ("dues", "message"),
    [
        (
            "03/03/2027|02/03/2027",
            "row 3, .* 2 March 2027 or 3 February 2027.*'date order', or with --date-order",
        ),
        ("15/03/2027|03/16/2027", "row 3, .* another order than '15/03/2027' in row 2"),
        ("27/03/02|27/03/15", "may have its year first or last"),
        ("2027-03-02|46450", "row 3, .*'46450' is no whole date, and '2027-03-02' in row 2 is one"),
        ("46449|46450", "lost their format"),
        ("20270302", "lost their format"),
        ("2 Mar", "expected a number, or a date such as"),
        ("14:00", "a time of day or a time from the start"),
        ("29.02.2027", r"row 2, column C \(Due date\): '29.02.2027' is no day"),
    ],
)
def test_doubtful_dates_are_refused(dues, message):
    with pytest.raises(InputError, match=rf"shop\.csv: .*{message}"):
        with_dues(dues)


def test_a_stated_date_order_settles_a_column_and_must_fit_it():
    assert with_dues("02/03/27", date_order="dmy").due == with_dues("03/02/27", date_order="mdy").due == (42,)
    assert with_dues("27/03/02|27/03/15", date_order="ymd").due == (42, 354)
    with pytest.raises(InputError, match="'15/03/2027' is no date in the stated date order, mdy"):
        with_dues("15/03/2027", date_order="mdy")
    settings = [["Start", "03/01/2027 6am"], ["Time unit", "Hours"], ["Date order", "Month first"]]
    assert from_workbook(settings=settings).origin == "2027-03-01T06:00:00"


def test_an_order_from_outside_the_column_gets_a_notice():
    assert "day first, as is usual with dots" in with_dues("02.03.2027").notices[0]
    jobs = [["Job", "Paint", "Release", "Due"], ["a", 1, "02/03/2027", "15/03/2027"]]
    shop = from_workbook(jobs=jobs, settings=[["start", "01/03/2027"], ["time unit", "d"]])
    assert (shop.origin, shop.release, shop.due) == ("2027-03-01T00:00:00", (1,), (15,))
    assert "as other dates in the file have it" in shop.notices[0]


def test_the_format_of_a_midnight_cell_says_whether_it_is_a_whole_day():
    day, midnight = date(2027, 3, 2), datetime(2027, 3, 2)
    jobs = [["Week 9"], [], ["Job", "Paint", "Release", "Due"], ["a", 1, day, day], ["b", 1, 0, midnight]]
    shop = from_workbook(jobs=jobs)
    assert (shop.release, shop.due) == ((18, 0), (42, 18))
    assert "beginning of the day" in from_workbook(jobs=[jobs[2], jobs[4]]).notices[0]


def test_a_column_that_a_spreadsheet_program_has_half_swapped_is_refused():
    jobs = [["Job", "Paint", "Due"], ["a", 1, "15/03/2027"]]
    assert from_workbook(jobs=[*jobs, ["b", 1, date(2027, 3, 2)]]).due == (354, 42)
    with pytest.raises(InputError, match=r"row 3, .* may have swapped its day and month"):
        from_workbook(jobs=[*jobs, ["b", 1, date(2027, 2, 3)]])


@pytest.mark.parametrize(
    ("rows", "day", "reason"),
    [
        ("a,1,2027-03-01,2027-03-09", "Wed 2027-03-03", "today"),
        ("a,1,2027-03-08 10:00,\nb,1,,", "Wed 2027-03-03", "today"),
        ("a,1,2027-03-08 10:00,", "Mon 2027-03-08", "the day of the first release"),
        ("a,1,2027-02-01,2027-02-09", "Mon 2027-02-01", "the jobs' first date"),
    ],
)
def test_without_a_start_a_notice_says_which_was_taken(rows, day, reason):
    Path("shop.csv").write_text("Job,Cut (min),Release,Due\n" + rows)
    shop = read("shop.csv")
    assert (shop.origin, shop.time_unit) == (f"{day[4:]}T00:00:00", "min")
    assert f"{day} 00:00 was taken, which is {reason}" in shop.notices[0]
    assert "'start', or with --origin" in shop.notices[0]


def test_dates_need_a_unit_and_no_unit_is_converted():
    with pytest.raises(InputError, match=r"row 2, .* the setting 'time unit' or with --time-unit"):
        with_dues("2027-03-02", time_unit=None)
    with pytest.raises(InputError, match="with shifts, the unit of the times is needed"):
        from_workbook(settings=[], shifts=[["days", "from", "to"], ["Mon", "6:00", "14:00"]])
    with pytest.raises(InputError, match="its times are in 'h', and --time-unit says 'min'"):
        read(saved("shop.xlsx", jobs=JOBS, settings=SETTINGS), time_unit="min")
    Path("shop.csv").write_text("Job,Cut,Due\na,1:30,2027-03-03")
    assert (read("shop.csv").processing, read("shop.csv").due) == (((90,),), (1440,))


def test_a_unit_alone_leaves_a_shop_in_format_1():
    shop = read(saved("shop.xlsx", jobs=JOBS[:2], settings=SETTINGS[1:]))
    assert (shop.time_unit, version_of(shop)) == (None, 1)
    assert read("shop.xlsx", time_unit="hours").time_unit == "h"


def test_the_keywords_hold_for_every_layout():
    Path("shop.json").write_text('{"processing": [[1]], "due": ["2027-03-02"]}')
    assert read("shop.json", **START).due == (42,)
    Path("shop.txt").write_text("1\n2\n3 4\n")
    assert read("shop.txt", **START).origin == read("ta001", **START).origin == "2027-03-01T06:00:00"
    assert read(saved("shop.xlsx", jobs=JOBS, settings=SETTINGS), origin=date(2027, 4, 1)).origin[5:7] == "04"
    with pytest.raises(InputError, match="--time-unit"):
        read("ta001", origin="2027-03-01")
    with pytest.raises(InputError, match="origin: expected a date"):
        read("ta001", origin="5", time_unit="h")


def test_shifts_as_people_write_them():
    shop = from_workbook(
        jobs=[["Job", "Cut", "Paint", "Pack"], ["a", 1, 2, 3]],
        stages=[["Stage", "Machines", "May pause", "Remarks"], ["PAINT", 2, "No", "wet"], ["Cut", 1, True]],
        shifts=[
            ["Shift", "Days", "Start", "End", "Stage", "Machine"],
            ["early", "Mo–Fr", time(6), "14.00", "cut"],
            ["night", "Sa, So", "10 pm", 6, "Paint", "all"],
            ["late", "Di", "14:00:00", timedelta(days=1), None, "Paint #2"],
        ],
    )
    assert shop.resumable == (True, False, True)
    assert shop.shifts == (
        {"days": "Mon-Fri", "from": "06:00", "to": "14:00", "stage": "Cut"},
        {"days": "Sat-Sun", "from": "22:00", "to": "06:00", "stage": "Paint"},
        {"days": "Tue", "from": "14:00", "to": "24:00", "stage": "Paint", "machine": 2},
    )
    assert shop.notices == (
        "the shifts of Paint #2 replace the more general ones, and do not add to them",
        "no shifts are given for Pack: work goes on there around the clock",
    )


@pytest.mark.parametrize(
    ("rows", "span"),
    [
        ([["From", "To"], [date(2027, 3, 2), date(2027, 3, 3)]], (18, 66)),
        ([["From", "To", "Reason"], ["2 Mar 2027", None, "holiday"]], (18, 42)),
        ([["Date"], ["2027-03-02"]], (18, 42)),
        ([["From", "To"], ["2.3.2027 8:00", "12:00"]], (26, 30)),
        ([["Date", "From", "To"], ["2027-03-02", "22.00", time(2)]], (40, 44)),
        ([["From", "To"], ["2027-02-01", "2027-03-01 08:00"]], (0, 2)),
        ([["From", "To"], [2, "3,5"]], (2, 3.5)),
    ],
)
def test_downtime_as_people_write_it(rows, span):
    assert from_workbook(holidays=rows).downtime == ((span,), (span,))


@pytest.mark.parametrize(
    ("sheet", "row", "message"),
    [
        ("shifts", ["Mon-Fry", 6, 14], r"column A \(days\): expected days such as"),
        ("shifts", ["Di", 6, 14], "other days in other languages"),
        ("shifts", ["Mon", 6.3, 14], "expected a time of day such as 06:00, found '6.3'"),
        ("shifts", ["Mon", 6, None], "expected a time of day"),
        ("shifts", ["Mon", 6, 14, "Dry"], "unknown stage 'Dry': the stages are Cut, Paint"),
        ("shifts", ["Mon", 6, 14, None, 2], "a machine needs its stage"),
        ("shifts", ["Mon", 6, 14, "Paint", 3], "Paint has no machine 3"),
        ("shifts", ["Mon", 6, 14, "Cut", "Paint #2"], "does not agree with the row's stage"),
        ("downtime", ["2027-03-03", "2027-03-02"], "ends at '2027-03-02', and begins at '2027-03-03'"),
        ("downtime", ["2027-03-03 08:00"], "has no end"),
        ("downtime", ["2027-03-03 08:00", 12], "'12' is no whole date"),
        ("downtime", [None, "2027-03-03"], "does not say when the downtime begins"),
        ("downtime", ["8:00", "12:00"], "a time of day or a time from the start"),
    ],
)
def test_faults_in_a_calendar(sheet, row, message):
    header = ["days"] * (sheet == "shifts") + ["from", "to", "stage", "machine"]
    with pytest.raises(InputError, match=rf"shop\.xlsx: sheet {sheet}, row 2, .*{message}"):
        from_workbook(**{sheet: [header, row]})


def test_a_column_that_may_say_whom_a_downtime_is_for_is_not_passed_over():
    with pytest.raises(InputError, match="unknown column 'Line'"):
        from_workbook(downtime=[["from", "to", "Line"], [1, 2, "Paint"]])


def a_plant(seed):
    """A shop with any of the features, and stages whose names mean something else in these sheets."""
    draw = random.Random(seed)
    times = [0, 1, 18, 42, 7.25, 1 / 3 if seed % 4 else 0.000001]

    def spans():
        return [sorted(draw.sample(times, 2)) for _ in range(draw.randrange(3))]

    stages = draw.sample(["all", "-", "2", "Paint #2", "machine", "=a", "Cut"], 3)
    keywords = {
        "processing": [
            [None, None, 1],
            [draw.choice(times[-2:]), [2, None], None],
            [1, draw.choice([None, 2]), 3],
        ],
        "stages": stages,
        "machines": [1, 2, 1],
        "release": draw.choices(times, k=3),
        "due": draw.choices([None, *times], k=3),
        "downtime": [spans(), [spans(), spans()], spans()],
        "resumable": draw.choices([True, False], k=3),
        "time_unit": draw.choice([None, "min"]),
    }
    if seed % 4:
        shifts = [{"days": "Mon, Wed-Fri", "from": "22:00", "to": "06:00:30"}]
        shifts += [{"days": "Sat-Sun", "from": "0:00", "to": "24:00", "stage": stages[1], "machine": 2}]
        shifts += [{"days": "Tue", "from": "6:00", "to": "14:00", "stage": stages[0]}]
        keywords |= START | {"shifts": draw.sample(shifts, draw.randrange(4))}
        keywords["due"][0] = draw.choice([-30, -6, 0, 0.0001, 10**8])
    return Instance(**keywords)


@pytest.mark.parametrize(("path", "seeds"), [("shop.xlsx", range(16)), ("folder", range(16, 100))])
def test_round_trips_lose_nothing(path, seeds):
    for seed in seeds:
        a_plant(seed).write(path)
        assert read(path).to_dict() == a_plant(seed).to_dict()


def test_dates_are_written_as_dates_and_never_lost():
    shop = Instance([[1, None], [2, 3]], due=["2027-03-02", "2027-03-02T14:00"], **START)
    shop.write("folder")
    assert Path("folder/jobs.csv").read_text().splitlines()[1] == "1,1,-,2027-03-02"
    with pytest.raises(InputError, match="one table cannot hold"):
        shop.write("shop.csv")


def slots(shop, path):
    """The starts and ends in the shop's units, and the plan's claims."""
    schedule, claims = schedule_input.schedule_of(in_ticks(shop), path)[:2]
    return [(slot.start * in_ticks(shop).tick, slot.end * in_ticks(shop).tick) for slot in schedule], claims


@pytest.mark.parametrize(
    "times",
    [
        ("2027-03-01 06:00", "2027-03-01 07:00", "2027-03-02 00:00"),
        ("3/1/2027 6:00", "3/1/2027 7:00", "3/2/2027"),
        ("01/03/27 06:00 AM", "", "02/03/27 12:00 AM"),
        ("01.03.2027 05:59:59.6", "01.03.2027 07:00", "02.03.2027 00:00"),
    ],
)
def test_a_plan_with_dates_as_programs_save_it(times):
    Path("plan.csv").write_text("job,stage,start,end\n1,1,{},{}\n2,1,{},\n".format(*times))
    assert slots(Instance([[1], [2]], **START), "plan.csv")[0] == [(0, 1), (18, 20)]


def test_a_plan_in_a_workbook_keeps_a_start_between_ticks_and_hands_on_now():
    plan = [["job", "stage", "start"], [1, 1, datetime(2027, 3, 1, 6, 20)]]
    summary = [["item", "value"], ["origin", "2027-03-01T00:00"], ["now", datetime(2027, 3, 1, 7, 30)]]
    found = slots(Instance([[1]], **START), saved("plan.xlsx", plan=plan, summary=summary))
    assert found == ([(Fraction(1, 3), Fraction(4, 3))], {"now": 1.5})
    with pytest.raises(InputError, match=r"row 2, .* and the shop has no dates"):
        slots(Instance([[1]]), "plan.xlsx")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("46447.25,46447.3", "look like dates that have lost their format"),
        ("2027-03-01 06:00,7", r"column D \(end\): expected a date"),
        ("6:00,7:00", r"column C \(start\): expected a date"),
    ],
)
def test_doubtful_times_in_a_plan_are_refused(row, message):
    Path("plan.csv").write_text(f"job,stage,start,end\n1,1,{row}")
    with pytest.raises(InputError, match=message):
        slots(Instance([[1]], **START), "plan.csv")


@pytest.mark.parametrize("path", ["plan.xlsx", "plan.csv"])
def test_a_written_plan_reads_back(path):
    shifts = [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]
    shop = Instance([[0.001, 17.9], [1 / 3, 7]], shifts=shifts, **START)
    result = check(shop, sequence="1 2", time_limit=0)
    result.write(path)
    assert check(shop, result=path, time_limit=0).operations == result.operations


def test_a_plans_numbers_count_from_its_own_origin():
    summary = [["origin", date(2027, 3, 1)], ["time unit", "min"], ["now", 420]]
    saved("plan.xlsx", plan=[["job", "stage", "start"], [1, 1, 480]], summary=summary)
    assert slots(Instance([[1]], **START), "plan.xlsx") == ([(2, 3)], {"now": 1})


@pytest.mark.parametrize("plan", ["plan.xlsx", "plan.csv", "plan.json", "result"])
def test_a_shop_without_a_start_takes_that_of_its_plan(plan, monkeypatch, command):
    Path("shop.csv").write_text("Job,Cut (h),Due\na,30,2027-03-03\nb,2,2027-03-20")
    first = check("shop.csv", sequence="a b", time_limit=0)
    rows = [["job", "stage", "start"], ["a", "Cut (h)", "3/3/2027 0:00"], ["b", "CUT (h)", "3/4/2027 6:00"]]
    saved("plan.xlsx", plan=rows, summary=[["origin", datetime(2027, 3, 3)]])
    Path("plan.csv").write_text("\n".join(map(",".join, rows)))
    first.write("plan.json")

    monkeypatch.setattr(origin, "today", lambda: date(2027, 3, 5))
    later = check("shop.csv", result=first if plan == "result" else plan, time_limit=0)
    assert (later.shop.origin, later.operations) == ("2027-03-03T00:00:00", first.operations)
    if plan != "result":
        _, out, err = command("solve", "shop.csv", "--start", plan, "--time-limit", 0, "--json")
        assert json.loads(out)["origin"] == "2027-03-03T00:00:00"
        assert "which is that of the given plan" in err


def test_the_flags(command):
    Path("shop.csv").write_text("Job,Cut,Due\na,1,02/03/27")
    flags = "--origin", "01/03/27 6am", "--time-unit", "h", "--date-order", "dmy"
    assert command("convert", "shop.csv", "shop.json", *flags)[0] == 0
    assert read("shop.json").due == (42,)
    status, _, err = command("bench", "shop.csv", "--out", "runs.jsonl", "--time-unit", "h")
    assert status == 2
    assert "no other date settles it" in err
