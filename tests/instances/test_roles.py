"""What a table's rows and columns are: what is clear is read, and the rest refused with a way out."""

import re
import shlex
from pathlib import Path

import pytest

from flowshop import InputError, Instance, read, solve
from tests import brute_force
from tests.instances.layouts import written
from tests.instances.tables import from_sheets, from_table

TIMES = ((7, 2, 5), (3, 8, 6), (12, 9, 1), (5, 11, 4))
ROWS = [",".join(map(str, row)) for row in TIMES]
COLUMNS = [",".join(map(str, column)) for column in zip(*TIMES, strict=True)]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(header, before=("a", "b", "c", "d"), after=("",) * 4):
    """The times between other cells."""
    rows = (
        ",".join(str(part) for part in parts if part != "") for parts in zip(before, ROWS, after, strict=True)
    )
    return "|".join([header, *rows])


def across(header, *labels):
    return "|".join([header, *(f"{label},{times}" for label, times in zip(labels, COLUMNS, strict=True))])


def test_random_layouts_give_the_same_shop_or_a_refusal():
    refusals = 0
    for seed in range(200):
        data, expected, is_ordinary = written(seed)
        Path("shop.csv").write_bytes(data)
        try:
            shop = read("shop.csv")
        except InputError as error:
            if is_ordinary or "--" not in str(error):
                raise
            refusals += 1
        else:
            assert {key: getattr(shop, key) for key in expected} == expected, seed
    assert 0 < refusals < 70


@pytest.mark.parametrize(
    "text",
    [
        across("Job,1,2,3,4", "Machine A", "Machine B", "Machine C"),
        across(",J1,J2,J3,J4", "x", "y", "z"),
        across("Auftrag,Tisch,Stuhl,Regal,Bank", "Sägen", "Schleifen", "Lackieren"),
        across("Machine,Table,Chair,Shelf,Desk", "Anna", "Berta", "Clara"),
        across("Job,A,B,C,D", "M1", "M2", "M3") + "|Total,14,17,22,20",
        across("No,Machine,Notes,J1,J2,J3,J4", "1,Saw,old", "2,Drill,new", "3,Paint,new"),
        "|".join(["J1,J2,J3,J4", *COLUMNS]),
        "|".join(["Machine_1,Machine_2,Machine_3", *ROWS]),
        "|".join(["Cut,Weld,Paint", *(re.sub(r"\d+", lambda time: f"0:{time[0]:0>2}", row) for row in ROWS)]),
        "|".join(f"J{number},{row}" for number, row in enumerate(ROWS, 1)),
        table(",JobID,M1,M2,M3", before=("0,1", "1,2", "2,3", "3,4")),
        table("Zeilchen,Cut,Weld,Paint", before=(1, 2, 3, 4)),
        table("Customer,Order no,Cut,Weld,Paint", before=("Acme,17", "Acme,9", "Brio,40", "Acme,2")),
        table("Job,M1,M2,M3,Total processing time", after=(14, 17, 22, 20)),
        table("Job,Cut,Weld,Paint,Kokonais", after=(14, 17, 22, 20)),
        table("Job,Cut,Weld,Paint,Stückpreis", after=(9, 4, 7, 5)),
        table("Job,Cut,Weld,Paint,Weight (kg)", after=(9, 4, 7, 5)),
        table("Job,Cut,Weld,Paint,Finish,Released", after=("matt,yes", "gloss,no", "matt,no", ",yes")),
        table("Job,Cut,Weld,Paint,Rush", after=("x", "", "x", "")),
        table("Job,Cut,Weld,Paint") + "|Sum,27,30,16|Average,6.75,7.5,4|Printed on Monday by the office",
        table("Job,Cut,Weld,Paint") + "|,27,30,16",
        table("Cut,Weld,Paint,Job", before=("",) * 4, after="abcd") + "|6.75,7.5,4,Average",
        table("Job,Cut,Weld,Paint") + "|Yhteensä,27,30,16",
        table("Job,Cut,Weld,Paint").replace("|c", "|Subtotal,10,10,11|Job,Cut,Weld,Paint|c"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_clear_is_read_with_a_notice(text):
    shop = from_table(text)
    assert (shop.processing, shop.due, shop.weight, bool(shop.notices)) == (TIMES, None, (1,) * 4, True)


def test_a_textbooks_table_has_the_optimum_of_its_own_shop():
    shop = from_table(across("Job,1,2,3,4", "M1", "M2", "M3"))
    keywords = {"processing": TIMES, "machines": [1] * 3, "objective": "makespan", "flow": "buffered"}
    assert solve(shop).value == brute_force.optimum(keywords | {"permutation": True})


@pytest.mark.parametrize(
    "header",
    [
        "Job,Cut,Oven 1,Oven 2",
        "Job,M1,M2,Packing",
        "Order,Order picking,Parts wash,Cut to length",
        "Job,Anna,Berta,Clara",
        "Product,Line 1,Line 2,Line 3",
        "Job,Prep time,Cook time,Finish",
        ",Cut (min),Weld (min),Quality control (min)",
        "Job,Cut,Weld,Paint|,min,[min],Minuten",
        "Job,Time (min),,|,Cut,Weld,Paint",
        "Job,Cut,Weld,Paint|---,---,---,---",
    ],
)
def test_a_clean_table_needs_no_notice(header):
    shop = from_table(table(header))
    assert (shop.processing, shop.jobs, shop.notices) == (TIMES, tuple("abcd"), ())


@pytest.mark.parametrize(
    ("key", "headings"),
    [
        (
            "release",
            "Arrival time;ReleaseTime;releasedate;r_j;r;Frühester Start;Date de disponibilité;Aankomst",
        ),
        (
            "due",
            "Delivery date;DueDate;d;Liefertermin;Faelligkeit;Date de livraison;Fecha de entrega;Leverdatum",
        ),
        ("weight", "job_weight;w;Gewichtung;Poids;Waga"),
    ],
)
def test_a_field_is_known_by_its_words(key, headings):
    for heading in headings.split(";"):
        shop = from_table(table(f"Job,M1,M2,M3,{heading}", after=(9, 4, 7, 5)))
        assert (shop.processing, getattr(shop, key)) == (TIMES, (9, 4, 7, 5)), heading


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("Job,M1,M2,M3,Toivottu", after=(9, 4, 7, 5)), "does not belong to the series 'M1', 'M2'"),
        (table("Job,Cut,Weld,Paint,Toivottu", after=(90, 45, 70, 55)), "far larger"),
        (table("Job,Cut,Weld,Paint,Rivi", after=(1, 2, 3, 4)), "seems to number the jobs"),
        (table("Job,Cut,Weld,Paint,Delivery", after=(9, 4, 7, 5)), "looks like due dates"),
        (table("Job,Cut,Weld,Paint,Lead time", after=(9, 4, 7, 5)), "another time than a stage's"),
        (table("Job,Cut,Weld,Paint,Vat", after=(9, 4, 7, 5)), "looks like no stage"),
        (table("Job,Cut,Weld,Paint,Valmis", after=(0, 1, 1, 0)), "holds only 0 and 1"),
        (table("Job,Cut time,Weld,Paint,Cut machine", after=(2, 1, 1, 2)), "beside the times of the same"),
        (table("Job,Cut,Weld,Paint,Route", after=("Paint-Cut",) * 4), "another route"),
        (table("Job,Cut,Weld,Paint") + "|Machines,2,1,1", "belong in a sheet of stages"),
        (table("Job,Cut,Weld,Paint") + "|Alles,27,30,0", "holds the sums of the rows above it"),
        (table("Job,Cut,Weld,Paint,Qty", after=(9, 4, 7, 5)), "looks like a quantity"),
        (table("Job,Cut,Weld,Paint,Due,Deadline", after=("9,8",) * 4), "repeats column E"),
        (table("Job,Cut,Weld,Paint", after=(9, 4, 7, 5)), "without a heading"),
        (table("Job,Cut,Weld,Paint") + "|Total,1,1,1", "looks like a sum"),
        ("|".join(["Anna,Berta,Clara", *ROWS]), "may name the jobs or be a stage's times"),
        (across("Job,1,2,3,4", "A", "B", "C"), "down the side or '1', '2', ... across the top"),
        (table("")[1:], "look like a job or a stage"),
    ],
    ids=lambda text: text[:30],
)
def test_each_choice_in_a_refusal_works_and_one_gives_the_shop(text, cause, command):
    with pytest.raises(InputError, match=re.escape(cause)) as refusal:
        from_table(text)
    found = []
    for flag in re.findall(r'--[a-z-]+ (?:"[^"]+"|[\w,=]*\w)', str(refusal.value)):
        status, _, err = command("convert", "shop.csv", "shop.json", *shlex.split(flag))
        assert status == 0, err
        found.append(read("shop.json").processing)
    assert TIMES in found


def test_options_and_settings_say_the_same():
    text = "Ref,Foo,Paint,Cut,Wanted,Pieces|7,1,2,,30,2|9,1,4,5,20,3"
    options = {"stages": ["cut", "C"], "ignore": "Foo", "per_unit": "pieces", "empty": "skip"}
    shop = from_table(text, columns={"due": "Wanted", "job": "Ref"}, rows="jobs", **options)
    assert (shop.jobs, shop.stages, shop.due) == (("7", "9"), ("Cut", "Paint"), (30, 20))
    assert (shop.processing, shop.carried) == (((None, 4), (15, 12)), {"Pieces": (2, 3)})
    settings = (
        'name,shop|stages,cut,C|ignore,Foo|per unit,pieces|empty,skip|rows,Jobs|columns,"due=Wanted,job=Ref"'
    )
    assert from_sheets({"jobs": text, "settings": settings}) == shop
    assert from_sheets({"jobs": text, "settings": settings}, stages="C:D").stages == ("Paint", "Cut")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ignore": "Pain"}, "no such column: did you mean 'Paint'"),
        ({"stages": "Cut,Paint", "ignore": "Cut"}, "--stages names 'Cut', and so does --ignore"),
        ({"rows": "machines"}, "choose from jobs, stages"),
        ({"columns": "Wanted"}, "expected ROLE=HEADING"),
        ({"per_unit": 2.5}, "expected a column's heading"),
    ],
)
def test_faults_in_the_options(options, message):
    with pytest.raises(InputError, match=message):
        from_table(table("Job,Cut,Weld,Paint"), **options)


def test_an_option_for_tables_is_refused_for_other_files():
    with pytest.raises(InputError, match="--per-unit is for a table"):
        read("ta001", per_unit="Quantity")


def test_a_turned_table_names_the_cells_of_the_file():
    with pytest.raises(InputError, match=r"row 3, column D \(M2\): expected a number, found 'soon'"):
        from_table(",J1,J2,J3|M1,1,2,3|M2,4,5,soon")


def test_two_numbered_machines_are_not_the_sizes_of_a_shop():
    assert from_table("Job,Machine 1,Machine 2|1,5,2|2,1,3").processing == ((5, 2), (1, 3))
    assert from_table("Machine 1,Machine 2,Job weight|1,5,2|2,1,3").processing == ((1, 5), (2, 1))


def test_units_below_the_headings_must_agree():
    assert from_table("Job,Cut,Dry,Age|,h,h,kg|a,1:30,2,1|b,1,1,1").processing == ((1.5, 2), (1, 1))
    with pytest.raises(InputError, match="'Dry' is in hours, and other times in minutes"):
        from_table("Job,Cut,Dry|,min,h|a,1,2|b,1,1")
    with pytest.raises(InputError, match="'Dry_hours' is in hours"):
        from_table("Job,Cut_minutes,Dry_hours|a,1,2")
    with pytest.raises(InputError, match="'Unit' has times in hours, minutes"):
        from_table("Job,Cut,Dry,Unit|a,1,2,min|b,1,2,h")


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (table("Job,Cut,Weld,Berta"), "'Berta' was read as a stage"),
        (table("Job,M1,M10,M2"), "not as they are numbered"),
        (
            "Job,Machine,Time|a,Saw,1|a,Paint,2|b,Saw.,3|b,Pant,4|c,Paint,5",
            "'Pant' was read as a stage of its own",
        ),
    ],
)
def test_what_may_be_a_slip_gets_a_notice(text, notice):
    assert sum(notice in own for own in from_table(text).notices) == 1


@pytest.mark.parametrize("path", ["shop.csv", "folder"])
@pytest.mark.parametrize(
    "names",
    [
        {"stages": ["Arrival time", "Liefertermin", "Gesamtzeit"]},
        {"stages": ["J1", "J2", "J3"], "jobs": ["M1", "M2", "M3", "M4"]},
        {"stages": ["M1", "M2", "'other"], "jobs": ["a", "b", "c", "Gesamtsumme"]},
        {"stages": ["Machine", "Time", "Step"]},
        {},
    ],
)
def test_what_we_write_is_read_back_however_it_looks(names, path):
    shop = Instance([[1, 2, 3], [2, 3, 5], [3, 1, 4], [6, 6, 12]], **names)
    shop.write(path)
    assert read(path) == shop


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_plan_given_as_the_shop_is_called_one(name):
    solve(Instance(TIMES), time_limit=0).write(name)
    with pytest.raises(InputError, match=f"{name}: this is a plan, and a shop is needed here"):
        read(name)
