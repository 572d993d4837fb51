"""Researchers' text files: each ends as the shop that was written, or in a message."""

import random
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest

from flowshop import InputError, Instance, read
from tests.instances.test_fuzzing import damaged

TIMES = [[8, 3, 5], [2, 9, 4], [12, 7, 1], [6, 6, 10]]
BY_JOB = "8 3 5\n2 9 4\n12 7 1\n6 6 10\n"
BY_MACHINE = "8 2 12 6\n3 9 7 6\n5 4 1 10\n"
PAIRS = "1 8 2 3 3 5\n1 2 2 9 3 4\n1 12 2 7 3 1\n1 6 2 6 3 10\n"
ROUTES = "3 1 1 8 1 2 3 1 3 5\n3 1 1 2 1 2 9 1 3 4\n3 1 1 12 1 2 7 1 3 1\n3 1 1 6 1 2 6 1 3 10\n"
SQUARE = "8 3\n2 9\n"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def from_text(text, shop="", **options):
    Path("shop.txt").write_text(text)
    return read(f"shop.txt{shop}", **options)


def times_of(shop):
    return [list(row) for row in shop.processing]


def labelled(rows, label):
    return "".join(f"{label.format(number)} {row}\n" for number, row in enumerate(rows.splitlines(), 1))


@pytest.mark.parametrize(
    "body", [BY_JOB, BY_MACHINE, PAIRS, labelled(BY_JOB, "{}"), labelled(BY_MACHINE, "{}")]
)
@pytest.mark.parametrize(
    "sizes",
    [
        "4 3",
        "4\n3",
        "4,3",
        "4x3",
        "4 3 4711",
        "4 3 50 41",
        "4 3 987654321 50 41",
        "4 3 1 0 0\nprocessing times :",
        "number of jobs, number of machines, initial seed, upper bound and lower bound :\n4 3 7 50 41",
        "# made up, for a test\n\n4 3  # the sizes",
        "A small example\n4 3\nTimes",
        "machines jobs\n3 4",
        "3 // machines\n4 // jobs",
        "Number of jobs\n4\nNumber of machines\n3",
        "n = 4\nm = 3",
        "% 3 machines, 4 jobs",
    ],
)
def test_sizes_and_then_times(sizes, body):
    assert from_text(f"{sizes}\n{body}") == Instance(TIMES, name="shop")


@pytest.mark.parametrize(
    "text",
    [
        "4,3,\n" + BY_JOB.replace(" ", ","),
        "4;3;;\r\n" + BY_MACHINE.replace(" ", ";") + ";;;\n",
        "4\t3\n" + BY_JOB.replace(" ", "\t") + "EOF\n",
        "4 3\n" + BY_JOB.replace(" ", ",0 "),
        "4 3\n" + BY_JOB.replace(" ", "\u00a0"),
        "4 3\n" + BY_JOB.replace(" ", ",0 ").replace("12,0", "12,000"),
        "4,3\n" + BY_JOB.replace(" ", ",").replace("12", '"12,0"'),
        "4 3\nM1 M2 M3\n" + BY_JOB,
        "4 3\n8 2 12\n6\n3 9 7\n6\n5 4 1\n10\n",
        "4 3 1\n" + ROUTES,
        "4\t3\t1,00\n" + ROUTES,
        "4 3\n" + ROUTES,
        "4 3\n" + labelled(BY_JOB, "Job {}:"),
        "jobs,machines\n4,3\n" + BY_JOB.replace(" ", ","),
        "n=4, m=3\n" + BY_JOB.replace(" ", ", "),
        "4 3\n" + "".join(f"(0,{a}) (1,{b}) (2,{c})\n" for a, b, c in TIMES),
        PAIRS,
        "   M1 M2 M3\n" + labelled(BY_JOB, "J{}"),
        "Job Cut Paint Dry\n" + "".join(f"J{a} {a:2} {b:2} {c:2}\n" for a, b, c in TIMES),
        "Job M1 M2 M3\n" + labelled(BY_JOB, "{}"),
        "Week 12, all orders\nOrder no  Cut  Paint shop  Dry\n"
        + labelled(BY_JOB.replace(" ", "  "), "A {} "),
    ],
)
def test_other_ways_to_type_a_shop(text):
    assert times_of(from_text(text)) == TIMES


def test_names_before_the_rows_are_kept():
    assert from_text("4 3\n" + labelled(BY_JOB, "J{}:")).jobs == ("J1", "J2", "J3", "J4")
    assert from_text("4 3\n" + labelled(BY_MACHINE, "M{}").replace(" ", "\t")).stages == ("M1", "M2", "M3")


def test_names_tell_what_the_rows_of_a_square_are():
    assert times_of(from_text("2 2\n" + labelled(SQUARE, "M{}"))) == [[8, 2], [3, 9]]


def test_a_notice_says_how_a_matrix_was_read():
    assert from_text("4 3\n" + BY_MACHINE).notices == (
        "the sizes were read as 4 jobs and 3 machines, and each row as a machine",
    )


def test_a_common_route_may_take_the_machines_in_any_order():
    shop = from_text("2 3\n2 8 0 3 1 5\n2 2 0 9 1 4\n")
    assert (times_of(shop), shop.stages) == (TIMES[:2], ("2", "0", "1"))


def test_taillards_blocks_without_their_text():
    text = "4 3 123456789 0 0\n" + BY_MACHINE + "\n2 2 987654321 20 19\n" + SQUARE
    assert times_of(from_text(text, ":1")) == TIMES
    assert times_of(from_text(text, ":2")) == [[8, 2], [3, 9]]


@pytest.mark.parametrize(
    ("text", "rows", "times"),
    [
        (BY_JOB, "jobs", TIMES),
        (BY_MACHINE, "stages", TIMES),
        (BY_JOB.replace(" ", ","), "jobs", TIMES),
        ("Processing times\n# from a book\n" + BY_MACHINE, "stages", TIMES),
        ("Times;;\n\n" + BY_JOB.replace(" ", ",0;"), "jobs", TIMES),
        ("0,1,2\n" + BY_JOB.replace(" ", ","), "jobs", TIMES),
        (BY_JOB.replace(" ", ",0 "), "jobs", TIMES),
        (BY_JOB.replace(" ", ".000 "), "jobs", TIMES),
        (BY_JOB.replace(" ", ".000e+00;"), "jobs", TIMES),
        ("```\n1.100;2,5\n3;4\n```", "jobs", [[1100, 2.5], [3, 4]]),
        ("2\n3\n1 8 2\n2 3 9\n3 5 4\n", "stages", TIMES[:2]),
        ("4\n" + BY_JOB, "jobs", TIMES),
        ("1,2\n3,4\n", "jobs", [[1, 2], [3, 4]]),
        ("5,-\n3,4\n", "jobs", [[5, None], [3, 4]]),
        ("4 3 9\n" + BY_JOB, "jobs", [[4, 3, 9], *TIMES]),
        ("2 2\n" + SQUARE, "jobs", [[8, 3], [2, 9]]),
        ("2 2\n" + SQUARE, "stages", [[8, 2], [3, 9]]),
        ("4 3\n" + BY_MACHINE.replace("\n", " "), "stages", TIMES),
        ("4 3\n" + BY_JOB.replace(" ", "\n"), "jobs", TIMES),
    ],
)
def test_the_user_says_what_the_rows_are(text, rows, times):
    with pytest.raises(InputError, match="--rows jobs or --rows stages"):
        from_text(text)
    assert times_of(from_text(text, rows=rows)) == times


@pytest.mark.parametrize(("above", "rows"), [([], "jobs"), ([None, 4, 3], None)])
def test_a_matrix_in_a_workbook(above, rows):
    book = openpyxl.Workbook()
    for row in [["Times"], above, *([None, *row] for row in TIMES)]:
        book.active.append(row)
    book.save("shop.xlsx")
    assert read("shop.xlsx", rows=rows) == Instance(TIMES, name="shop")


@pytest.mark.parametrize(
    "headings", [",1,2,3", "#,a,b,c", "Week 12\n,0,1,2", "Job\t1\t2\t3", "Job,M1,M2,M3", "\t1\t2\t3"]
)
def test_a_table_of_numbered_jobs_is_no_bare_matrix(headings):
    rows = labelled(BY_JOB, "{}").replace(" ", "\t" if "\t" in headings else ",")
    assert times_of(from_text(f"{headings}\n{rows}")) == TIMES


@pytest.mark.parametrize("headings", ["#,Cut,Paint,Due", "Job,Cut #1,Paint,Due"])
def test_a_table_whose_first_row_is_short_has_no_sizes(headings):
    assert from_text(f"{headings}\n1,5,3\n2,4,6,20\n").due == (None, 20)


def test_a_flexible_shop_with_skips_in_fjsplib():
    shop = from_text("3 4 1.4\n3 1 4 5 2 1 6 2 7 1 3 8\n2 1 2 9 1 3 1\n2 1 4 2 1 1 3\n")
    assert shop == Instance([[5, [6, 7], 8], [None, [None, 9], 1], [2, [3, None], None]], name="shop")
    assert "machines 4, 1+2, 3" in shop.notices[0]


@pytest.mark.parametrize(
    ("text", "rows", "message"),
    [
        ("4 3\n" + BY_JOB[:-7], None, "line 4: the file ends here, after 3 of the 4 rows"),
        ("4 3\n1 1 1\n" + BY_JOB, None, "line 6: expected SSD, Reldue or the end after 4 jobs"),
        (
            "4 3\n" + BY_JOB.replace("9 ", ""),
            None,
            "line 3: expected 3 numbers in the processing times, found 2",
        ),
        (
            "4 3\n8 3 5 7 1\n",
            None,
            "line 2: for 4 jobs and 3 machines, expected 3 times of a job, 4 of a machine",
        ),
        ("4 3\n" + BY_JOB, "stages", "line 1: with 4 jobs and 3 machines each row is a job, and --rows says"),
        ("4 2\n0 5 1 3\n0 2 1 4\n", None, "line 3: the file ends here, after 2 of the 4 rows of the pairs"),
        ("4 3\n" + PAIRS.replace("1 2 2 9", "2 2 1 9"), None, "line 3: in a flow shop .* line 2 has another"),
        (
            "4 3\n" + PAIRS.replace("2 3 3 5", "2 3 2 5"),
            None,
            "line 2: in a flow shop .* machines 1 to 3 once",
        ),
        ("3 2\n5 3\n" + SQUARE, "jobs", "line 1: '3 2' can be the sizes or times"),
        ("4 3\n" + BY_JOB.replace("12", "1,200"), None, "line 4: '1,200' can have thousands or decimals"),
        ("2 2 1\n2 1 1 5 1 2 3\n2 1 2 4 1 1 6\n", None, "line 3: this is a job shop.* jobs 1, 2 visit"),
        ("1 2 1\n3 1 1 5 1 2 3 1 1 4\n", None, "line 2: this is a job shop.* job 1 comes back"),
        ("4 3 1\n" + ROUTES.replace("1 2 9 ", ""), None, "line 3: expected the number of operations"),
        ("4 3 1\n" + ROUTES[:40], None, "line 3: the file ends here, after 2 of the 4 jobs"),
        (labelled(BY_JOB, "{}"), "jobs", "the first column counts from 1 to 4: delete it if"),
        ("1,2,3\n" + BY_JOB.replace(" ", ","), "jobs", "row 1 counts from 1 to 3: delete it if"),
        (BY_JOB.replace(" ", ",").replace("9", ""), "jobs", "row 2, column B: the cell is empty"),
        (BY_JOB.replace(" ", ",").replace("9", "#N/A"), "jobs", "row 2, column B: expected a number"),
        (BY_JOB.replace("9 ", ""), "jobs", "line 2: 2 cells, and other lines have 3"),
        (BY_JOB.replace(" ", ",").replace("8", ""), "jobs", "row 1, column A: the cell is empty"),
        ("8 3o5\n" + BY_JOB, "jobs", "line 1: 2 cells, and other lines have 3"),
        ("5 jobs, 3 machines\n" + labelled(BY_JOB, "J{}"), None, "line 2: for 5 jobs and 3 machines"),
        ("7,,\n" + BY_JOB.replace(" ", ","), "jobs", "row 1, column B: the cell is empty"),
        ("Job processing times\n" + BY_JOB, "jobs", "line 1: .* may be a title or headings"),
        ("Cut Due date\n5 30\n7 40\n", "jobs", "line 1: .* may be a title or headings"),
        ("# cut paint due\n" + BY_JOB, "jobs", "line 1: .* may be a title or headings"),
        ("Dear all,\nhere it is.", None, "line 1: 'Dear all,' opens no CSV"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_what_is_wrong_or_in_doubt_is_refused(text, rows, message):
    with pytest.raises(InputError, match=rf"shop\.txt: {message}"):
        from_text(text, rows=rows)


def written(times, draw):
    """The shop in a random layout: the rows of its sizes and of its times, and what the latter are."""
    jobs, stages = len(times), len(times[0])
    first = draw.randint(0, 1)
    layout = draw.choice(["jobs", "stages", "jobs", "stages", "pairs", "routes"])
    sizes = [
        [[jobs, stages]],
        [[jobs, stages, draw.randrange(10**6, 10**9)]],
        [[f"{stages} machines {jobs} jobs"]],
    ]
    if layout == "routes":
        steps = [[(1, stage, time) for stage, time in enumerate(row, first)] for row in times]
        body = [[stages, *(number for step in row for number in step)] for row in steps]
        return draw.choice([sizes[0], [[jobs, stages, 1]]]), body, None
    if layout == "pairs":
        body = [[number for pair in enumerate(row, first) for number in pair] for row in times]
        return draw.choice([*sizes, [[jobs], [stages]]]), body, None
    body = times if layout == "jobs" else [list(column) for column in zip(*times, strict=True)]
    # Two layouts have a custom for a square matrix, and a file that breaks it is that of another shop.
    if layout == "jobs" or jobs != stages:
        sizes.append([[jobs], [stages]])
    if layout == "stages" or jobs != stages:
        sizes.append([[jobs, stages, draw.randrange(10**6, 10**9), 0, 0]])
    if draw.random() < 0.3:
        return [], body, layout
    if draw.random() < 0.2:
        label = draw.choice(["{}", "N{}"])
        body = [[label.format(number), *row] for number, row in enumerate(body, first)]
    return draw.choice(sizes), body, layout


def test_random_shops_in_random_layouts_are_never_read_as_other_shops():
    draw = random.Random(0)
    read_back = attempts = 0
    for _ in range(600):
        jobs, stages, longest = draw.randint(2, 7), draw.randint(2, 6), draw.choice([4, 9, 99])
        step = draw.choice([1, 1, 1, 0.25])
        times = [[draw.randint(1, longest) * step for _ in range(stages)] for _ in range(jobs)]
        sizes, body, rows = written(times, draw)
        if not sizes and has_a_twin(body):
            continue
        separator = draw.choice([" ", " ", "   ", "\t", ",", ", ", ";"])
        lines = [separator.join(map(str, row)) for row in sizes + body]
        text = draw.choice(["", "", "# a shop\n", "Example\n\n"]) + draw.choice(["\n", " \n\n"]).join(lines)
        if separator in " ;" and draw.random() < 0.5:
            text = text.replace(".", ",")
        attempts += 1
        for told in dict.fromkeys([None, rows]):
            try:
                shop = from_text(text, rows=told)
            except InputError:
                continue
            assert times_of(shop) == times, text
            read_back += 1
            break
    assert read_back > 0.99 * attempts


def has_a_twin(matrix):
    """Is this bare matrix also, number for number, another shop's file with its sizes or its machines?"""
    top, *rest = matrix
    has_sizes = len(top) == 2 and (sorted(top) == sorted([len(rest), 2]) or top == [len(rest), 1])
    machines = list(range(1, len(top) // 2 + 1))
    return has_sizes or all(sorted(row[::2]) == machines for row in matrix)


@pytest.mark.parametrize(
    "text", ["4 3\n" + BY_MACHINE, "4 3 1\n" + ROUTES, BY_JOB, "Job M1 M2 M3\nA 8 3 5\nB 2 9 4"]
)
def test_damaged_files_end_in_a_shop_or_in_a_message(text):
    draw = random.Random(0)
    shops = 0
    for _ in range(150):
        Path("shop.txt").write_bytes(damaged(text, draw))
        with suppress(InputError):
            shops += isinstance(read("shop.txt", rows=draw.choice([None, "jobs", "stages"])), Instance)
    assert 0 < shops < 150
