"""Spreadsheets: as people save them, what is refused, and round trips."""

import datetime
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowshop import InputError, Instance, read
from tests.shops import tiny_shop

CLEAN = "Job,Cut,Paint,Due date,Weight\nTür,1.5,1200,90,2\n007,30,0.25,,1\n"
SHOP = {
    "processing": [[1.5, 1200], [30, 0.25]],
    "jobs": ["Tür", "007"],
    "stages": ["Cut", "Paint"],
    "due": [90, None],
    "weight": [2, 1],
}
JOBS = [["Order", "Cut", "Paint", "Family"], ["a", 1, 2, "red"], ["b", 3, 4, "blue"], ["c", 5, 6, "red"]]
BY_FAMILY = ((0, 7, 0), (9, 0, 9), (0, 7, 0))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def from_csv(content):
    Path("shop.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read("shop.csv")


def from_workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save("shop.xlsx")
    return read("shop.xlsx")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode("cp1252"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        CLEAN.replace(",", ";").replace("1200", "1\u00a0200"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace("1.5", '"1,5"').replace("0.25", '"0,25"'),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "Orders, week 12\n\n" + CLEAN,
        "Orders,,,,\n,,,,\n" + CLEAN + ",,,,\n",
        "".join(f",{line.replace(',', ',,', 1)},\n\n" for line in CLEAN.splitlines()),
        CLEAN.replace("Job,", ",").replace("Due date", "DUE_DATE").replace("Weight", " weight "),
    ],
)
def test_csv_as_people_save_it(content):
    assert from_csv(content) == Instance(**SHOP, name="shop")


def test_a_workbook_with_a_title_and_numbers_as_text():
    rows = [
        ["Week 12"],
        [],
        [None, "Job", "Cut", "Paint", "Due", "Weight"],
        [None, "Tür", "1,5", 1200, "90", 2.0],
        [None, "007", 30, 0.25, None, 1],
    ]
    assert from_workbook(Sheet1=rows, Sheet2=[]) == Instance(**SHOP, name="shop")


def test_a_formula_counts_by_its_saved_value():
    with pytest.raises(
        InputError, match=r"sheet jobs, row 2, column C \(Due\): this formula has no saved value"
    ):
        from_workbook(jobs=[["Job", "Cut", "Due"], ["a", 2, "=B2*3"]])
    unsaved = zipfile.ZipFile(io.BytesIO(Path("shop.xlsx").read_bytes()))
    with zipfile.ZipFile("shop.xlsx", "w") as saved:
        for name in unsaved.namelist():
            saved.writestr(
                name, unsaved.read(name).replace(b"<v></v>", b"<v>6</v>").replace(b"<v />", b"<v>6</v>")
            )
    assert read("shop.xlsx").due == (6,)


def test_durations_are_minutes_unless_a_heading_says_otherwise():
    assert from_csv("Job,Cut,Dry\na,1:30,26:00:30\nb,0,0:05").processing == ((90, 1560.5), (0, 5))
    shop = from_workbook(
        jobs=[["Job", "Cut", "Dry"], ["a", datetime.time(1, 30), datetime.timedelta(hours=26)]]
    )
    assert (shop.processing, shop.notices) == (((90, 1560),), ("times written as h:mm were read as minutes",))
    assert from_csv("Job,Cut (h),Dry (h)\na,1:30,2").processing == ((1.5, 2),)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Job,Cut,Paint\na,1,\nb,1,2", r"row 2, column C \(Paint\): the cell is empty"),
        ("Job,Cut,Paint\na,1,2\nb,1", "row 3, column C .*: the cell is empty"),
        ("Job,Cut\na,1\nb,1\n\na,2", "row 5, column A .*: the job 'a' is already in row 2"),
        ("Job,Cut,Dry\na,1,2\nb,1,soon", r"row 3, column C \(Dry\): expected a number, found 'soon'"),
        ("Job,Cut,Paint\na,1,2\nTotal,7,8", "row 3, column A .*: 'Total' looks like a sum"),
        ("Job,Qty,Cut\na,3,2", "column B: 'Qty' looks like a quantity"),
        ("Job,Cut,Due\na,1,2026-03-01", "row 2, column C .*: '2026-03-01' is a calendar date"),
        ("Job;Cut;Due\na;1;01.03.2026", "is a calendar date"),
        ("Job;Cut\na;1.200", "'1.200' can be 1.2 or 1200"),
        ("Job,Cut,Dry\na,1:30,5", "one time is h:mm and another a plain number"),
        ("Job,Cut (min),Dry (h)\na,1,5", r"'Dry \(h\)' is in hours, and other times in minutes"),
        ("Job,Cut\na,-1", "row 2, column B .*: -1 is negative"),
        ("Job,Cut\na,-", "row 2, column A .*: the job skips every stage"),
        ("Job,Cut,Dry\na,n/a,1", "no machine can run the job. Write - if it skips"),
        ("Job,Cut,Cut\na,1,2", "column C: 'Cut' repeats column B"),
        ("Job,Cut,Due,Deadline\na,1,2,3", "column D: 'Deadline' repeats column C"),
        ("Job,Cut,,Dry\na,1,2,3\nb,1,2,3", "row 2, column C: '2' stands in a column without a heading"),
        ("a,5,3\nb,2,4", "row 1, column A: 'a' and the numbers beside it look like a job"),
        ("Job,Cut\n,5\nb,2", "row 2, column A .*: a name is missing"),
        ("Job,Cut", "expected a column of jobs, one for each stage, and rows below"),
        ("Job,Cut\n" + "".join(f"{job},1\n" for job in range(20_000)), "past the limit of 10,000 jobs"),
    ],
    ids=lambda text: text[:25],
)
def test_what_is_ambiguous_is_refused_with_its_place(content, message):
    with pytest.raises(InputError, match=rf"shop\.csv: .*{message}"):
        from_csv(content)


@pytest.mark.parametrize(
    ("sheets", "setups"),
    [
        ({"setups": [[None, "red", "blue"], ["red", None, 7], ["blue", 9, "-"]]}, (BY_FAMILY, BY_FAMILY)),
        ({"Changeovers_Paint": [["from", "blue", "red"], ["red", 7, 0], ["blue", 0, 9]]}, (None, BY_FAMILY)),
        (
            {
                "setups": [
                    ["Stage", "From", "To", "Time"],
                    ["Cut", "red", "blue", 7],
                    ["Cut", "blue", "red", 9],
                ]
            },
            (BY_FAMILY, None),
        ),
        (
            {"setups": [["from", *"abc"], *([job, *row] for job, row in zip("abc", BY_FAMILY, strict=True))]},
            (BY_FAMILY, BY_FAMILY),
        ),
    ],
)
def test_setups_by_family_or_by_job(sheets, setups):
    assert from_workbook(orders=JOBS, **sheets).setups == setups


def test_the_other_sheets():
    shop = from_workbook(
        jobs=[
            ["Job", "Cut", "Paint #1", "Paint #2", "Colour"],
            ["a", 1, 2, "-", "red"],
            ["b", 3, 4, 5, "blue"],
        ],
        machines=[["Stage", "Machines"], ["Paint", 2]],
        transfers=[["From", "To", "Time"], ["Cut", "Paint", 6]],
        initial_setups=[["Colour", "Paint"], ["blue", 8]],
        deterioration_date=[["Job", "Cut"], ["a", 10]],
        deterioration_penalty=[["Job", "Cut"], ["a", 11]],
        settings=[["Objective", "Weighted completion"]],
        prices=[["unused"]],
    )
    assert (shop.processing, shop.transfer, shop.initial_setups) == (
        ((1, (2, None)), (3, (4, 5))),
        (6,),
        ((0, 0), (0, 8)),
    )
    assert (shop.deterioration_date, shop.objective) == (((10, None), (None, None)), "weighted-completion")
    assert shop.notices[0].startswith("sheet prices was not read")


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"setups": [[None, "red", "green"], ["red", 0, 7]]},
            "sheet setups, row 1, column C: unknown family 'green'",
        ),
        ({"setups": [[None, "red", "blue"], ["red", 0, 7]]}, "the setup from 'blue' to 'red' is missing"),
        ({"setups_Dry": [[None, "red"], ["red", 0]]}, "speaks of the stage 'dry'"),
        (
            {"stages": [["stage", "machines"], ["Dry", 2]]},
            "sheet stages, row 2, column A .*: unknown stage 'Dry'",
        ),
        ({"stages": [["stage", "transfer"], ["Paint", 2]]}, "this is the last"),
        ({"settings": [["setting", "value"], ["format", 3]]}, "reads formats 1 and 2, and the file has 3"),
        (
            {"jobs": [["Job", "Cut", "Due"], ["a", 1, datetime.date(2026, 3, 1)]]},
            "'2026-03-01' is a calendar date",
        ),
        ({"jobs": [["Job", "Cut"], ["a", "#DIV/0!"]]}, "expected a value, found '#DIV/0!'"),
    ],
)
def test_faults_in_a_workbook(sheets, message):
    with pytest.raises(InputError, match=rf"shop\.xlsx: .*{message}"):
        from_workbook(**{"jobs": JOBS} | sheets)


def test_several_sheets_of_jobs_need_a_choice():
    with pytest.raises(InputError, match="holds 2 shops"):
        from_workbook(Monday=JOBS, Tuesday=JOBS[:2])
    assert read("shop.xlsx:tuesday").jobs == ("a",)


AWKWARD = [
    "=1+1",
    "<b>x</b>",
    "$a^$",
    "007",
    "Total",
    "due",
    "'",
    "'=a",
    " a",
    "a  b",
    "a #1",
    "a",
    "-",
    "x",
    "1,5",
    "#N/A",
    "to",
    "Tür;",
    "1e3",
    '"q"',
    "stage",
    "a (h)",
    "b (min)",
]


@settings(max_examples=80)
@given(
    st.integers(0, 10**6),
    st.permutations(AWKWARD),
    st.permutations(AWKWARD),
    st.sampled_from(["shop.xlsx", "folder"]),
)
def test_round_trips_lose_nothing(seed, jobs, stages, path):
    keywords = tiny_shop(seed)
    size = len(keywords["processing"]), len(keywords["machines"])
    keywords["release"] = [1.234] * size[0]
    shop = Instance(**keywords, name=jobs[-1], jobs=jobs[: size[0]], stages=stages[: size[1]])
    shop.write(path)
    assert read(path) == shop


def test_a_folder_with_other_files_is_not_replaced():
    Path("folder").mkdir()
    Path("folder/thesis.txt").write_text("precious")
    with pytest.raises(InputError, match=r"holds thesis\.txt"):
        read("ta001").write("folder")


def test_one_table_is_written_only_if_it_holds_the_whole_shop():
    Instance(**SHOP).write("shop.csv")
    assert read("shop.csv") == Instance(**SHOP)
    with pytest.raises(InputError, match="one table cannot hold"):
        Instance(**SHOP, transfer=[1]).write("shop.csv")


def test_a_workbook_that_unpacks_too_far_is_refused():
    with zipfile.ZipFile("shop.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(40 * 2**20))
    with pytest.raises(InputError, match="unpacks to more than"):
        read("shop.xlsx")
