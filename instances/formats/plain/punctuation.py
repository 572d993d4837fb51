"""Comments, separators and decimal commas, which are taken out so that a row is numbers between blanks."""

import re

from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats.sheets.loading import ERROR_VALUE

COMMENT = re.compile(rf"^\s*%|(?:^|(?<=\s))(?:(?!{ERROR_VALUE.pattern})#|//)")
_ROW_OF_NUMBERS = re.compile(r'[-+0-9.eE\s,;|"]*')
_SEPARATOR = re.compile(r'[,;|"()[\]]')
_LABEL = re.compile(r"^\s*(job|machine|stage) +(?=[0-9]+:)", re.IGNORECASE)  # "Job 1:" becomes one word
_OTHER_THAN_COMMAS = re.compile(r'[0-9]"?(\s+|\s*[;|]\s*)"?[0-9]|"[0-9]+,[0-9]+"')
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9])")
_THOUSANDS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9eE])")
_TIMES_SIGN = re.compile(r"\s*([0-9]+)\s*[x×X]\s*([0-9]+)\s*")  # sizes such as 20x5
_END = re.compile(r"\n\s*(eof|end)\s*\Z", re.IGNORECASE)
_END_LETTERS = 100  # from the end of the file, within which its mark is sought
_MARKS = '#%/,;:|"([x×X'  # a text without any is left as it is, which spares a large file a pass


def without_punctuation(text: str, notices: list[str]) -> str:
    """The text with the same line numbers, and nothing but blanks between its numbers."""
    if end := _END.search(text, max(len(text) - _END_LETTERS, 0)):
        text = text[: end.start()]
    if not any(mark in text for mark in _MARKS):
        return text
    return "\n".join(_plain(line, number, notices) for number, line in enumerate(text.split("\n"), 1))


def _plain(line: str, number: int, notices: list[str]) -> str:
    if comment := COMMENT.search(line):
        line = line[: comment.start()]
    if sizes := _TIMES_SIGN.fullmatch(line):
        return " ".join(sizes.groups())
    line = _LABEL.sub(r"\1", line)
    if not _SEPARATOR.search(line):
        return line
    if _ROW_OF_NUMBERS.fullmatch(line) and _OTHER_THAN_COMMAS.search(line):
        # A spreadsheet program that saves semicolons may also group digits with dots.
        for grouped in _THOUSANDS.findall(line):
            if "," in grouped or ";" in line:
                digits = grouped.replace(",", "").replace(".", "")
                raise InputError(
                    f"line {number}: {shown(grouped)} can have thousands or decimals: "
                    f"write {digits} or {grouped}0"
                )
        line, commas = _DECIMAL_COMMA.subn(".", line)
        if commas and (notice := "commas within numbers were read as decimal marks") not in notices:
            notices.append(notice)
    return _SEPARATOR.sub(" ", line)
