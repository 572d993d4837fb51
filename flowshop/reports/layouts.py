"""Sections as plain text, Markdown, LaTeX and HTML. Names stay text in each."""

import re
from collections.abc import Callable
from html import escape

from flowshop.reports.sections import Section

# What LaTeX needs in place of each sign that it would not print as it is.
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "×": r"$\times$",
    "–": "--",
    "†": r"$^\dagger$",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
    **{sign: "\\" + sign for sign in "&%$#_{}"},
}


def _cells(section: Section, write: Callable[[str, int], str], bold: str) -> list[list[str]]:
    """The headings and the rows. `write` takes a cell and its column, and `bold` has a %s for the result."""
    return [
        [
            (bold if (row, column) in section.bold else "%s") % write(cell, column)
            for column, cell in enumerate(cells)
        ]
        for row, cells in enumerate([section.columns, *section.rows], -1)
    ]


def as_text(section: Section) -> str:
    """Columns that spaces align. A star stands for bold."""
    table = _cells(section, lambda cell, _: cell, "*%s") if section.rows else []
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [
        "  ".join(
            (cell.rjust if i in section.numeric else cell.ljust)(widths[i]) for i, cell in enumerate(row)
        ).rstrip()
        for row in table
    ]
    return "\n".join([section.title, *lines, *section.notes])


def as_markdown(section: Section) -> str:
    """A heading, a pipe table and paragraphs."""

    def escaped(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|$&~#]", r"\\\g<0>", text).replace("\n", " ")

    rule = tuple("--:" if i in section.numeric else "---" for i in range(len(section.columns)))
    headings, *rows = _cells(section, lambda cell, _: escaped(cell), "**%s**")
    lines = "\n".join(f"| {' | '.join(row)} |" for row in [headings, rule, *rows]) if rows else ""
    return "\n\n".join(filter(None, [f"## {escaped(section.title)}", lines, *map(escaped, section.notes)]))


def as_latex(section: Section) -> str:
    """A plain tabular, which needs no package."""

    def escaped(text: str) -> str:
        return "".join(_LATEX.get(sign, sign) for sign in text)

    def written(cell: str, column: int) -> str:
        return re.sub("^-", "$-$", escaped(cell)) if column in section.numeric else escaped(cell)

    def alignment_of(index: int, name: str) -> str:
        if index in section.numeric:
            return "r"
        return "p{5cm}" if name == "sequence" else "l"  # a sequence is long, and must wrap

    alignment = "".join(alignment_of(index, name) for index, name in enumerate(section.columns))
    headings, *rows = (" & ".join(row) + r" \\" for row in _cells(section, written, r"\textbf{%s}"))
    table = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        headings,
        r"\hline",
        *rows,
        r"\hline",
        r"\end{tabular}",
    ]
    parts = [rf"\subsection*{{{escaped(section.title)}}}"]
    if section.rows:
        parts.append("\n".join(table))
    return "\n\n".join([*parts, *map(escaped, section.notes)])


def as_html(section: Section, level: int = 3) -> str:
    """A heading of this level and a table, with the classes that the report's page styles."""

    def line(row: list[str], tag: str, is_total: bool = False) -> str:
        cells = []
        for index, cell in enumerate(row):
            opening = f"<{tag} class=n>" if index in section.numeric else f"<{tag}>"
            cells.append(f"{opening}{cell}</{tag}>")
        opening = "<tr class=all>" if is_total else "<tr>"
        return f"{opening}{''.join(cells)}</tr>"

    table = ""
    if section.rows:
        headings, *cells = _cells(section, lambda cell, _: escape(cell), "<strong>%s</strong>")
        rows = "\n".join(line(row, "td", index in section.totals) for index, row in enumerate(cells))
        table = f"<div class=scroll><table><thead>{line(headings, 'th')}</thead>\n{rows}</table></div>"
    notes = "".join(f"<p class=note>{escape(note)}</p>" for note in section.notes)
    return f"<h{level}>{escape(section.title)}</h{level}>\n{table}{notes}"
