"""Comments, separators and decimal commas, which are taken out so that a row is numbers between blanks."""

import re
from typing import NamedTuple

from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.sheets.loading import ERROR_VALUE

COMMENT = re.compile(rf"^\s*(?:%|```)|(?:^|(?<=\s))(?:(?!{ERROR_VALUE.pattern})#|//)")
_ROW_OF_NUMBERS = re.compile(r'(\s*+[^\W\d]\w*+:?)?(?P<numbers>[-+0-9.eE\s,;|"]*)')  # perhaps after a name
_SEPARATOR = re.compile(r'[,;|"()[\]]')
_LABEL = re.compile(r"^\s*(job|machine|stage) +(?=[0-9]+:)", re.IGNORECASE)  # "Job 1:" becomes one word
_OTHER_THAN_COMMAS = re.compile(r'[0-9]"?(\s+|\s*[;|]\s*)"?[0-9]')
_QUOTED_COMMA = re.compile(r'"[0-9]+,[0-9]+"')
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9])")
_THOUSANDS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9eE])")
_DECIMALS = re.compile(r"[0-9]([.,])(?![0-9]{3}(?![0-9eE]))[0-9]")
_TIMES_SIGN = re.compile(r"\s*([0-9]+)\s*[x×X]\s*([0-9]+)\s*")  # sizes such as 20x5
_END = re.compile(r"\n\s*(eof|end)\s*\Z", re.IGNORECASE)
_END_LETTERS = 100  # from the end of the file, within which its mark is sought
_MARKS = '#%`/,;:|"()[]x×X'  # a text without any is left as it is, which spares a large file a pass


class Plain(NamedTuple):
    """A text with its old line numbers, and nothing but blanks between its numbers."""

    text: str
    has_decimal_commas: bool = False
    doubt: str | None = None  # of the first number that could mean two things

    def require_clear(self, notices: list[str]) -> None:
        """To be called once it is known that the text is read this way, and not as CSV."""
        if self.doubt:
            raise InputError(self.doubt)
        if self.has_decimal_commas:
            notices.append("commas within numbers were read as decimal marks")


def without_punctuation(text: str) -> Plain:
    """A comma is a decimal mark in a line whose numbers have something else between them."""
    if end := _END.search(text, max(len(text) - _END_LETTERS, 0)):
        text = text[: end.start()]
    if not any(mark in text for mark in _MARKS):
        return Plain(text)
    lines = [_simplified(line) for line in text.split("\n")]
    marked = {number: line for number, line in enumerate(lines, 1) if _may_have_decimal_commas(line)}
    for number, line in marked.items():
        lines[number - 1] = _DECIMAL_COMMA.sub(".", line)
    has_commas = any(map(_DECIMAL_COMMA.search, marked.values()))
    return Plain(_SEPARATOR.sub(" ", "\n".join(lines)), has_commas, _first_doubt(marked))


def _may_have_decimal_commas(line: str) -> bool:
    row = ("," in line or ";" in line) and _ROW_OF_NUMBERS.fullmatch(line)
    return bool(row and _OTHER_THAN_COMMAS.search(row["numbers"]))


def _simplified(line: str) -> str:
    """The line without its comment, with "20x5" as two words and "Job 1:" as one."""
    if comment := COMMENT.search(line):
        line = line[: comment.start()]
    if _QUOTED_COMMA.search(line):  # then the commas outside quotes part the numbers
        line = '"'.join(part if at % 2 else part.replace(",", ";") for at, part in enumerate(line.split('"')))
    sizes = _TIMES_SIGN.fullmatch(line)
    return " ".join(sizes.groups()) if sizes else _LABEL.sub(r"\1", line)


def _first_doubt(lines: dict[int, str]) -> str | None:
    """1,200 is in doubt unless another number shows the decimal mark. So is 1.200 between semicolons."""
    decimal_marks = {mark for line in lines.values() for mark in _DECIMALS.findall(line)}
    for number, line in lines.items():
        for grouped in _THOUSANDS.findall(line):
            mark = grouped[-len(".000")]
            if decimal_marks != {mark}:
                return (
                    f"line {number}: {shown(grouped)} can have thousands or decimals: "
                    f"write {grouped.replace(mark, '')} or {grouped}0"
                )
    return None
