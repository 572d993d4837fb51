"""Sections as plain text, Markdown, LaTeX and HTML. Names stay text in each."""

import re
from html import escape

from flowshop.reports.sections import Section

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "×": r"$\times$",
    "–": "--",
}
_LATEX |= {
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
}
_LATEX |= {sign: "\\" + sign for sign in "&%$#_{}"}


def as_text(section: Section) -> str:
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
    def plain(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|$&~#]", r"\\\g<0>", text).replace("\n", " ")

    rule = tuple("--:" if i in section.numeric else "---" for i in range(len(section.columns)))
    table = [section.columns, rule, *section.rows] if section.rows else []
    lines = "\n".join(f"| {' | '.join(map(plain, row))} |" for row in table)
    return "\n\n".join(filter(None, [f"## {plain(section.title)}", lines, *map(plain, section.notes)]))


def as_latex(section: Section) -> str:
    """A plain tabular, which needs no package."""

    def plain(text: str) -> str:
        return "".join(_LATEX.get(sign, sign) for sign in text)

    def line(row: tuple[str, ...]) -> str:
        cells = [
            re.sub("^-", "$-$", cell) if i in section.numeric else cell
            for i, cell in enumerate(map(plain, row))
        ]
        return " & ".join(cells) + r" \\"

    alignment = "".join(
        "r" if i in section.numeric else "p{5cm}" if name == "sequence" else "l"
        for i, name in enumerate(section.columns)
    )
    table = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        line(section.columns),
        r"\hline",
        *map(line, section.rows),
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n\n".join(
        [
            rf"\subsection*{{{plain(section.title)}}}",
            *["\n".join(table)] * bool(section.rows),
            *map(plain, section.notes),
        ]
    )


def as_html(section: Section, level: int = 3) -> str:
    def line(row: tuple[str, ...], tag: str) -> str:
        cells = (
            f"<{tag}{' class=n' * (i in section.numeric)}>{escape(cell)}</{tag}>"
            for i, cell in enumerate(row)
        )
        total = row[:1] == ("all",) and section.columns[0] == "size"
        return f"<tr{' class=all' * total}>{''.join(cells)}</tr>"

    rows = "\n".join(line(row, "td") for row in section.rows)
    table = (
        f"<div class=scroll><table><thead>{line(section.columns, 'th')}</thead>\n{rows}</table></div>"
        * bool(rows)
    )
    notes = "".join(f"<p class=note>{escape(note)}</p>" for note in section.notes)
    return f"<h{level}>{escape(section.title)}</h{level}>\n{table}{notes}"
