"""Small tables for tests, written on one line with a bar between their rows."""

from pathlib import Path

from flowshop import read


def from_table(text, **options):
    Path("shop.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return read("shop.csv", **options)


def from_sheets(sheets, **options):
    Path("book").mkdir(exist_ok=True)
    for title, text in sheets.items():
        Path(f"book/{title}.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return read("book", **options)
