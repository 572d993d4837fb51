"""Workbooks as programs and people really save them."""

import re
import subprocess
import sys
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from flowshop import InputError, Instance, read

HEADINGS = ["Job", "Cut", "Paint", "Due", "Weight"]
JOBS = [HEADINGS, ["a", 4, 6, 20, 3], ["b", 8, 6, 20, 3], ["c", 2, 2, 15, 1]]
SHOP = Instance(
    [[4, 6], [8, 6], [2, 2]],
    name="shop",
    jobs=[*"abc"],
    stages=HEADINGS[1:3],
    due=[20, 20, 15],
    weight=[3, 3, 1],
)
SHEET = "xl/worksheets/sheet1.xml"
WORKBOOK = "xl/workbook.xml"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sheet_of(rows, merged=(), title="jobs"):
    sheet = openpyxl.Workbook().active
    sheet.title = title
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    return sheet


def saved(sheet, *edits):
    """Save the sheet's workbook. An edit is the start of some parts' names, a pattern and its new text."""
    sheet.parent.save("shop.xlsx")
    with zipfile.ZipFile("shop.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for start, pattern, replacement in edits:
        edited = {name: re.sub(pattern, replacement, parts[name]) for name in parts if name.startswith(start)}
        assert parts | edited != parts
        parts |= edited
    with zipfile.ZipFile("shop.xlsx", "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return "shop.xlsx"


def spaced(rows):
    return [[part for cell in row for part in (cell, None)] for row in rows]


@pytest.mark.parametrize(
    ("rows", "merged", "shared"),
    [
        (JOBS, ["C2:C3", "D2:D3", "E2:E3"], "ranges C2:C3, D2:D3, E2:E3"),
        (JOBS, ["B4:C4"], "range B4:C4"),
        ([["Week 12"], [date(2027, 3, 1)], *JOBS], ["A1:E1", "A2:E2"], None),
        (
            [["Job", "Times", None, "Due", "Weight"], [None, "Cut", "Paint"], *JOBS[1:]],
            ["A1:A2", "B1:C1", "D1:D2", "E1:E2"],
            None,
        ),
        ([HEADINGS, [], *JOBS[1:]], [f"{column}1:{column}2" for column in "ABCDE"], None),
        ([*JOBS[:2], [], *JOBS[2:]], [f"{column}2:{column}3" for column in "ABCDE"], None),
        (spaced(JOBS), [f"{a}{row}:{b}{row}" for a, b in ("AB", "CD", "EF") for row in range(1, 5)], None),
    ],
    ids=["down", "across", "titles", "groups", "tall headings", "tall row", "wide columns"],
)
def test_merged_cells_count_as_they_show(rows, merged, shared):
    shop = read(saved(sheet_of(rows, merged)))
    assert shop == SHOP
    assert [notice.split(": ")[-1] for notice in shop.notices if "merged" in notice] == [shared] * bool(
        shared
    )


def test_merged_cells_in_tables_by_operation_and_by_stage():
    operations = [["Order", "Stage", "Time"], ["a", "Cut", 4], [None, "Paint", 6]]
    assert read(saved(sheet_of(operations, ["A2:A3"]))).processing == ((4, 6),)
    turned = [["Stage", "a", "b", "c"], ["M1", 4, 8, 2], ["M2", 6, 6, 2], ["Colour", "red", None, "blue"]]
    sheet = sheet_of(turned, ["B4:C4"])
    setups = sheet.parent.create_sheet("setups")
    for row in [None, "red", "blue"], ["red", 0, 7], ["blue", 9, 0]:
        setups.append(row)
    assert read(saved(sheet)).setups[0] == ((0, 0, 7), (0, 0, 7), (9, 9, 0))


def test_what_a_merged_cell_covers_is_not_read():
    sheet = sheet_of([*JOBS[:2], ["b", 8, 6, 99, 3], JOBS[3]])
    merge = SHEET, "</sheetData>", '</sheetData><mergeCells><mergeCell ref="D2:D3"/></mergeCells>'
    assert read(saved(sheet, merge)) == SHOP


def test_hidden_rows_columns_and_sheets_are_read_with_a_notice():
    sheet = sheet_of(JOBS)
    sheet.row_dimensions[3].hidden = sheet.row_dimensions[9].hidden = True
    sheet.column_dimensions.group("D", "H", hidden=True)
    settings = sheet.parent.create_sheet("settings")
    settings.append(["flow", "no-wait"])
    settings.sheet_state = "veryHidden"
    shop = read(saved(sheet))
    assert shop == SHOP.replace(flow="no-wait")
    assert shop.notices == (
        "sheet jobs: what is hidden was read like the rest: row 3 and columns D, E",
        "sheet settings is hidden, and was read like the others",
    )


def test_a_hidden_sheet_is_the_jobs_only_if_it_is_asked_for():
    old = sheet_of(JOBS[:2], title="Old")
    new = old.parent.create_sheet("Week 12")
    for row in JOBS:
        new.append(row)
    old.parent.active = new
    old.sheet_state = "hidden"
    shop = read(saved(old))
    assert (shop, shop.notices) == (SHOP, ("sheet Old is hidden, and was not read",))
    assert read("shop.xlsx:old").jobs == ("a",)


def with_formulas(*values):
    """The edits that give formulas their saved values, in turn."""
    remaining = iter(values)
    return SHEET, r"<v ?/>|<v></v>", lambda _: f"<v>{next(remaining)}</v>"


FORMULAS = [["Job", "Cut", "Paint"], ["a", 4, "=B2-4"], ["b", 8, "=B3-4"]]
COMPUTED = WORKBOOK, ' fullCalcOnLoad="1"', ""
PREFIXED = [
    ("xl/w", r"<(/?)(?=\w)", r"<\1x:"),
    ("xl/w", "xmlns=", "xmlns:x="),
]


@pytest.mark.parametrize(
    "edits",
    [
        [with_formulas(0, 0)],  # as XlsxWriter saves them, and so pandas
        [with_formulas(0, 0), (WORKBOOK, 'fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"')],
        [with_formulas(0, 0), *PREFIXED],
        [COMPUTED],
        PREFIXED,
    ],
)
def test_formulas_that_were_never_computed_are_refused(edits):
    with pytest.raises(InputError, match=r"row 2, column C \(Paint\): this formula has no saved value"):
        read(saved(sheet_of(FORMULAS), *edits))


@pytest.mark.parametrize(
    ("values", "edits", "is_sure"),
    [((0, 4), [COMPUTED], True), ((0, 4), [], False), ((0, 0), [COMPUTED], False)],
)
def test_a_formula_may_really_give_zero(values, edits, is_sure):
    shop = read(saved(sheet_of(FORMULAS), with_formulas(*values), *edits))
    assert shop.processing == ((4, values[0]), (8, values[1]))
    assert ["row 2, column C: the formula was read as 0" in notice for notice in shop.notices] == [True] * (
        not is_sure
    )


@pytest.mark.parametrize("cell", ["A3", "B1", "B3", "D3", "E3"])
def test_an_error_value_is_no_name_and_no_number(cell):
    sheet = sheet_of(JOBS)
    sheet[cell] = "#N/A"
    with pytest.raises(
        InputError, match=rf"row {cell[1]}, column {cell[0]}.*: expected a value, found '#N/A'"
    ):
        read(saved(sheet))


def test_an_error_value_in_csv_gets_a_notice():
    Path("shop.csv").write_text("Job,Cut\na,1\n#N/A,2\n")
    assert read("shop.csv").notices == (
        "row 3, column A: this looks like a spreadsheet's error value, and was read as text",
    )


@pytest.mark.parametrize("is_1904", [False, True])
@pytest.mark.parametrize("shown_as", ["[h]:mm", "[$-409]h:mm AM/PM", "h:mm:ss", "d.m.yyyy h:mm"])
def test_long_durations_and_dates_in_both_date_systems(is_1904, shown_as):
    rows = [["Job", "Dry (h)", "Due"], ["a", 30 / 24, date(2027, 3, 2)], ["b", 2, None], ["c", 0.25, None]]
    sheet = sheet_of(rows)
    if is_1904:
        sheet.parent.epoch = CALENDAR_MAC_1904
    for cell in sheet["B"][1:]:
        cell.number_format = shown_as
    shop = read(saved(sheet), origin="2027-03-01")
    assert (shop.processing, shop.due) == (((30,), (48,), (6,)), (48, None, None))


@pytest.mark.parametrize("is_1904", [False, True])
@pytest.mark.parametrize(
    ("number", "shown_as"),
    [
        (45, "dd/mm/yyyy"),
        (4800, "mm-dd-yy"),
        (7.5, "d-mmm"),
        (45, "m/d/yy h:mm"),
        (45, "h:mm"),
        (1e9, "d-mmm"),
    ],
)
def test_a_number_that_is_shown_as_a_date_is_refused(is_1904, number, shown_as):
    sheet = sheet_of([["Job", "Cut (min)", "Due"], ["a", 20, number]])
    if is_1904:
        sheet.parent.epoch = CALENDAR_MAC_1904
    sheet["C2"].number_format = shown_as
    with pytest.raises(
        InputError, match=rf"row 2, column C \(Due\): the cell holds the number {number:.15g},"
    ):
        read(saved(sheet))


@pytest.mark.parametrize(
    "shown_as", ['0 "days"', r"0\h", "[Red]0.0;[Blue]-0.0", "0.00E+00", "#,##0 [$kr.-406]"]
)
def test_letters_in_a_format_make_no_date(shown_as):
    sheet = sheet_of(JOBS)
    sheet["B2"].number_format = shown_as
    assert read(saved(sheet)) == SHOP


def test_dates_that_are_saved_as_text_in_iso():
    sheet = sheet_of(
        [["Job", "Cut (h)", "Dry (h)", "Due"], ["a", time(6), timedelta(hours=30), datetime(2027, 3, 2, 8)]]
    )
    sheet.parent.iso_dates = True
    shop = read(saved(sheet), origin="2027-03-01")
    assert (shop.processing, shop.due) == (((6, 30),), (32,))


def test_a_shop_of_long_ago_is_written_so_that_it_reads_back():
    shop = Instance([[5]], name="shop", origin="1954-03-01T06:00", time_unit="h", due=[30])
    shop.write("shop.xlsx")
    assert read("shop.xlsx") == shop


STRICT = (
    "xl/w",
    "schemas.openxmlformats.org/spreadsheetml/2006/main",
    "purl.oclc.org/ooxml/spreadsheetml/main",
)
RICH_TEXT = (
    "xl/",
    "<t>Paint</t>",
    '<r><t>Pa</t></r><r><rPr><b/></rPr><t>int</t></r><rPh sb="0"><t>x</t></rPh>',
)
# openpyxl warns of each of these.
ODDITIES = [
    ("xl/styles", "<cellStyles.*</cellStyles>", ""),
    (
        SHEET,
        "</worksheet>",
        '<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>',
    ),
    (SHEET, "</worksheet>", "<headerFooter><oddHeader>plain</oddHeader></headerFooter></worksheet>"),
]


@pytest.mark.parametrize("edits", [PREFIXED, [STRICT], [RICH_TEXT], [(SHEET, r' r="\w+"', "")], ODDITIES])
def test_the_xml_of_other_programs(edits):
    assert read(saved(sheet_of(JOBS, ["E2:E3"]), *edits)) == SHOP


def test_an_open_document_file_is_named():
    with zipfile.ZipFile("shop.ods", "w") as archive:
        archive.writestr("content.xml", "<document/>")
    with pytest.raises(InputError, match="this is an OpenDocument file: save it as"):
        read("shop.ods")


def test_reading_and_writing_on_threads_neither_warns_nor_touches_the_filters():
    saved(sheet_of(JOBS), *ODDITIES)
    script = """if True:
        import warnings
        from concurrent.futures import ThreadPoolExecutor
        import flowshop

        def round_trip(number):
            flowshop.read("shop.xlsx").write(f"{number}.xlsx")
            return flowshop.read(f"{number}.xlsx")

        first = round_trip(0)
        filters, before = warnings.filters, list(warnings.filters)
        del warnings.catch_warnings, warnings.simplefilter, warnings.filterwarnings  # not even for a moment
        with ThreadPoolExecutor(4) as pool:
            print(all(shop == first for shop in pool.map(round_trip, range(8))))
        print(warnings.filters is filters and filters == before)
    """
    run = subprocess.run([sys.executable, "-W", "always", "-c", script], capture_output=True, text=True)
    assert (run.stdout.split(), run.stderr) == (["True", "True"], "")
