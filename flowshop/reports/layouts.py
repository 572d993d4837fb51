"""Sections as plain text, Markdown, LaTeX and HTML. Names stay text in each."""

import re
from html import escape

from flowshop.reports.sections import Section

# What LaTeX needs in place of each sign that it would not print as it is.
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "×": r"$\times$",
    "–": "--",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
    **{sign: "\\" + sign for sign in "&%$#_{}"},
}


def as_text(section: Section) -> str:
    """Columns that spaces align."""
    table = [section.columns, *section.rows] if section.rows else []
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
    table = [section.columns, rule, *section.rows] if section.rows else []
    lines = "\n".join(f"| {' | '.join(map(escaped, row))} |" for row in table)
    return "\n\n".join(filter(None, [f"## {escaped(section.title)}", lines, *map(escaped, section.notes)]))


def as_latex(section: Section) -> str:
    """A plain tabular, which needs no package."""

    def escaped(text: str) -> str:
        return "".join(_LATEX.get(sign, sign) for sign in text)

    def line(row: tuple[str, ...]) -> str:
        cells = [
            re.sub("^-", "$-$", cell) if i in section.numeric else cell
            for i, cell in enumerate(map(escaped, row))
        ]
        return " & ".join(cells) + r" \\"

    def alignment_of(index: int, name: str) -> str:
        if index in section.numeric:
            return "r"
        return "p{5cm}" if name == "sequence" else "l"  # a sequence is long, and must wrap

    alignment = "".join(alignment_of(index, name) for index, name in enumerate(section.columns))
    table = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        line(section.columns),
        r"\hline",
        *map(line, section.rows),
        r"\hline",
        r"\end{tabular}",
    ]
    parts = [rf"\subsection*{{{escaped(section.title)}}}"]
    if section.rows:
        parts.append("\n".join(table))
    return "\n\n".join([*parts, *map(escaped, section.notes)])


def as_html(section: Section, level: int = 3) -> str:
    """A heading of this level and a table, with the classes that the report's page styles."""

    def line(row: tuple[str, ...], tag: str) -> str:
        cells = []
        for index, cell in enumerate(row):
            opening = f"<{tag} class=n>" if index in section.numeric else f"<{tag}>"
            cells.append(f"{opening}{escape(cell)}</{tag}>")
        is_total = section.columns[0] == "size" and row[0] == "all"
        opening = "<tr class=all>" if is_total else "<tr>"
        return f"{opening}{''.join(cells)}</tr>"

    table = ""
    if section.rows:
        rows = "\n".join(line(row, "td") for row in section.rows)
        table = f"<div class=scroll><table><thead>{line(section.columns, 'th')}</thead>\n{rows}</table></div>"
    notes = "".join(f"<p class=note>{escape(note)}</p>" for note in section.notes)
    return f"<h{level}>{escape(section.title)}</h{level}>\n{table}{notes}"
