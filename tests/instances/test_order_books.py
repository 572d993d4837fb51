"""Order books as they are exported: carried columns, operations, products and families."""

import csv
import json
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from flowshop import InputError, Instance, check, read, solve
from flowshop.campaigns.shops import content_hash
from flowshop.fingerprints import fingerprint
from flowshop.instances.instance_data import in_ticks
from tests import brute_force
from tests.instances.tables import from_sheets, from_table

ORDERS = "Order,Product,Quantity,Due|17,Door,2,50|18, window,3,60|19,DOOR,1,70"
PAINTED = "Order,Cut,Spray booth,Colour|a,1,2,Dark red|b,3,4,blue|c,5,6,dark  RED"
CHANGEOVERS = "From,Blue,darkred,Green|DARK RED,7,1,4|Blue,0.5,9,4|green,2,2,0"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_carried_columns_reach_every_table_of_the_plan_and_leave_it_readable():
    shop = from_table("Order,Customer,Cut,Paint,Price,Machine|a,=Acme,1,2,9.5,old|b,,3,4,12,new")
    assert shop.carried == {"Customer": ("=Acme", None), "Price": (9.5, 12), "Machine": ("old", "new")}
    assert content_hash(shop) == content_hash(shop.replace(carried=None))
    result = solve(shop, time_limit=0)
    for path in "plan.xlsx", "plan.csv":
        result.write(path)
        assert check(shop, result=path, time_limit=0).value == result.value
    for title in "plan", "by job", "orders", "Cut":
        header, *rows = openpyxl.load_workbook("plan.xlsx")[title].values
        assert header[-3:-1] == ("Customer", "Price")
        assert {row[0]: row[-3:] for row in rows} == {"a": ("=Acme", 9.5, "old"), "b": (None, 12, "new")}
    assert next(csv.DictReader(Path("plan.csv").read_text().splitlines()))["Machine of the order"]
    assert result.to_dict()["format"] == 1


@pytest.mark.parametrize("path", ["shop.json", "shop.xlsx", "folder"])
def test_convert_keeps_carried_columns_whatever_they_are_called(path):
    carried = {"due": ["soon", "007"], "Cut": [1, 2.5], 'a, "b"': [None, "Total"], "=x": ["-", "a\nb"]}
    shop = Instance([[1, 2], [3, 4]], stages=["Cut", "Dry"], due=[5, 6], carried=carried)
    shop.write(path)
    assert read(path) == shop


@pytest.mark.parametrize(
    "text",
    [
        "Order,Work centre,Time|a,Saw,5|a,Paint,3|b,saw,4|b,Drill,2|b,PAINT,1",
        "Order,Step,Operation,Minutes|b,3,Paint,1|a,2,Paint,3|b,1,Saw,4|b,2,Drill,2|a,1,Saw,5",
        "Order,Operation,Machine,Duration|a,0010,Saw,5|,0020,Paint,3|b,0010,Saw,4|,0020,Drill,2|,0030,Paint,1",
        "Machine,Job,Time|Saw,a,5|Saw,b,4|Drill,b,2|Paint,a,3|Paint,b,1",
        "Auftrag;Vorgang;Arbeitsplatz;Dauer|a;Zuschnitt;Saw;5|a;Lack;Paint;3|b;Ablängen;Saw;4|b;Loch;Drill;2|"
        "b;Lack;Paint;1|Summe;;;15",
        "Tilaus,Vaihe,Aika|a,Saw,5|a,Paint,3|b,Saw,4|b,Drill,2|b,Paint,1",
    ],
    ids=range(6),
)
def test_a_row_for_each_operation(text):
    shop = from_table(text)
    assert shop.stages == ("Saw", "Drill", "Paint")
    assert dict(zip(shop.jobs, shop.processing, strict=True)) == {"a": (5, None, 3), "b": (4, 2, 1)}


def test_no_operation_is_taken_for_a_total():
    assert from_table("job,machine,time|0,0,5|0,1,3|1,0,4|1,1,12").processing == ((5, 3), (4, 12))


def test_operations_with_quantities_setups_and_due_dates():
    text = "Order,Qty,Due,Machine,Setup time,Run time|a,10,90,Saw,5,2|a,10,90,Dry,,1|b,3,40,Saw,4,1.5"
    with pytest.raises(InputError, match="--per-unit Qty"):
        from_table(text)
    with pytest.raises(InputError, match='--columns "setup=Setup time" to add it'):
        from_table(text, per_unit="Qty")
    shop = from_table(text, per_unit="Qty", columns="setup=Setup time")
    assert (shop.processing, shop.due) == (((25, 10), (8.5, None)), (90, 40))


def test_operations_with_a_row_for_each_machine():
    shop = from_table("Job,Stage,Machine,Time|a,1,M1,5|a,1,M2,6|a,2,M3,3|b,1,M2,7|b,2,M3,4")
    assert (shop.machines, shop.processing) == ((2, 1), (((5, 6), 3), ((None, 7), 4)))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "a,Saw,5,9|a,Dry,1,9|a,Paint,3,9|b,Paint,4,9|b,Saw,2,9",
            "job shop, not a flow shop: 'b' visits Paint before Saw, and 'a' visits Saw before Paint",
        ),
        (
            "a,X,1,9|a,Y,1,9|b,Y,1,9|b,Z,1,9|c,Z,1,9|c,X,1,9",
            "job shop.*'a' visits X.*'b' visits Y.*'c' visits Z",
        ),
        ("a,Saw,5,9|a,Dry,1,9|a,Saw,3,9", "row 4.*'a' is at 'Saw' here and in row 2"),
        ("a,Saw,5,9|a,Dry,1,8", "row 3.*'a' has '8' here and '9' in row 2"),
        ("a,Saw,5,9|a,Dry,,9", "row 3.*the cell is empty.*--empty skip"),
    ],
)
def test_faults_in_operations(rows, message):
    with pytest.raises(InputError, match=message):
        from_table(f"Order,Machine,Time,Due|{rows}")


def test_stages_puts_shuffled_operations_in_order():
    text = "Order,Machine,Time|a,Saw,5|a,Paint,3|b,Paint,4|b,Saw,2"
    assert from_table(text, stages="saw, paint").processing == ((5, 3), (2, 4))


@pytest.mark.parametrize(
    "sheets",
    [
        {"products": "Product,Cut,Paint|Door,5,6|Gate,1,1|Window,2,-"},
        {"processing times": "Stage,Door,Window|Cut,5,2|Paint,6,-"},
        {"Arbeitspläne": "Artikel,Schritt,Arbeitsplatz,Zeit|Door,2,Paint,6|Door,1,Cut,5|Window,1,Cut,2"},
        {"Door": "Stage,Time|Cut,5|Paint,6", "Window": "Stage,Time|Cut,2"},
    ],
    ids=lambda sheets: next(iter(sheets)),
)
def test_orders_take_the_times_of_their_products(sheets):
    shop = from_sheets({"orders": ORDERS} | sheets, per_unit="Quantity")
    assert (shop.jobs, shop.stages, shop.due) == (("17", "18", "19"), ("Cut", "Paint"), (50, 60, 70))
    assert shop.processing == ((10, 12), (6, None), (5, 6))


def test_a_time_beside_the_products_own_is_asked_about():
    sheets = {"orders": "Order,Product,Hours|1,Door,11|2,Door,11", "products": "Product,Cut,Dry|Door,5,6"}
    with pytest.raises(InputError, match=r"--ignore Hours.*--stages Hours"):
        from_sheets(sheets)
    assert from_sheets(sheets, ignore="Hours").processing == ((5, 6), (5, 6))
    assert from_sheets(sheets, stages="Hours").processing == ((11,), (11,))


def test_products_are_families_if_the_setups_name_them_and_must_have_times():
    sheets = {
        "orders": ORDERS,
        "products": "Product,Cut|Door,5|Window,2",
        "setups": ",Door,Window|Door,,3|Window,4,",
    }
    assert from_sheets(sheets, ignore="Quantity").setups == (((0, 3, 0), (4, 0, 4), (0, 3, 0)),)
    with pytest.raises(InputError, match=r"row 3, column B \(Product\): there are no times for 'window'"):
        from_sheets(sheets | {"products": "Product,Cut|Door,5"}, ignore="Quantity")


@pytest.mark.parametrize("path", ["shop.json", "shop.xlsx", "folder"])
def test_families_match_in_any_spelling_and_stay_families(path):
    sheets = {
        "orders": PAINTED,
        "setups SprayBooth": CHANGEOVERS,
        "stages": "stage,transfer|CUT,1",
        "initial setups": "Family,spraybooth|BLUE,8",
    }
    shop = from_sheets(sheets)
    assert (shop.family, shop.transfer) == (("Dark red", "blue", "Dark red"), (1,))
    assert shop.initial_setups == ((0, 0), (0, 8), (0, 0))
    assert shop.setups == (None, ((0, 7, 1), (9, 0, 9), (1, 7, 0)))
    by_job = shop.replace(setups=shop.setups)
    assert (by_job.family, content_hash(by_job)) == (None, content_hash(shop))
    assert fingerprint(in_ticks(by_job)) == fingerprint(in_ticks(shop))
    shop.write(path)
    assert read(path) == shop
    assert read(path).family_setups == (None, ((1, 7, 4), (9, 0.5, 4), (2, 2, 0)))


def test_only_json_needs_format_2_for_families():
    shop = read(Path(__file__).parents[2] / "examples/plant.xlsx")
    shop.write("shop.json")
    shop.write("folder")
    assert json.loads(Path("shop.json").read_text())["format"] == 2
    assert "format,1" in Path("folder/settings.csv").read_text()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"family": ["a", "b"]}, "family and family_setups go together"),
        ({"family": ["a", "a"], "family_setups": [[[0, 1], [1, 0]]]}, "one for each previous family"),
        ({"family": ["a", "b"], "families": ["a"], "family_setups": [[[0]]]}, "'b' is none of the families"),
        ({"family": ["a", "a"], "family_setups": [[[0]]], "setups": [None]}, "not both"),
        ({"carried": {"Customer": ["Acme"]}}, "carried, Customer: expected 2 entries"),
    ],
)
def test_faults_in_families_and_carried_columns(keywords, message):
    with pytest.raises(InputError, match=message):
        Instance([[1], [2]], **keywords)


def test_five_thousand_jobs_in_twenty_families_need_no_matrix_of_jobs():
    draw = np.random.default_rng(0)
    family, setups = draw.integers(20, size=5000), draw.integers(1, 9, (20, 20))
    names = [f"F{number}" for number in range(20)]
    jobs = "|".join(f"J{job},1,2,{names[own]}" for job, own in enumerate(family))
    matrix = "|".join(",".join([name, *map(str, row)]) for name, row in zip(names, setups, strict=True))
    shop = from_sheets({"jobs": f"Job,Cut,Dry,Family|{jobs}", "setups": f",{','.join(names)}|{matrix}"})
    tracemalloc.start()
    shop.replace(name="again").write("shop.json")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5000**2  # less than a byte for each pair of jobs
    again = read("shop.json")
    assert again.family_setups == shop.family_setups
    assert in_ticks(again).setup(1, 17, 4711) == setups[family[17], family[4711]]


@pytest.mark.parametrize("seed", range(4))
def test_setups_by_family_have_the_optimum_of_the_same_by_job(seed):
    draw = np.random.default_rng(seed)
    family, between = draw.integers(3, size=5), draw.integers(1, 9, (2, 3, 3))
    processing = draw.integers(1, 9, (5, 2)).tolist()
    shop = Instance(processing, family=family, families=range(3), family_setups=between)
    keywords = {
        "processing": processing,
        "setups": between[:, family][:, :, family].tolist(),
        "machines": [1, 1],
    }
    rules = {"objective": "makespan", "flow": "buffered", "permutation": True}
    result = solve(shop)
    assert (result.status, result.value) == ("optimal", brute_force.optimum(keywords | rules))
    assert solve(shop, start=result, now=result.value // 3).value == result.value
