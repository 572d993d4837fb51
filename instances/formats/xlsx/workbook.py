"""The parts of an xlsx archive that its sheets share: their list, the texts and the number formats."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from flowshop.instances import limits
from flowshop.instances.errors import InputError
from flowshop.instances.formats.xlsx import values
from flowshop.instances.formats.xlsx.values import Shows

# The sheets are read row by row, and all the rest of a workbook is held in memory.
MOST_BYTES_OUTSIDE_SHEETS = limits.FILE_BYTES // 8
_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|005F)_")  # a control character, or the underscore before one


class Tab(NamedTuple):
    """A sheet as the workbook lists it."""

    title: str
    part: str  # its file in the archive
    hidden: bool


class Workbook:
    """An opened archive. Elements are found by their local names, whatever their namespace or its prefix."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._entries = {
            entry.filename.replace("\\", "/").lstrip("/").lower(): entry for entry in self._archive.infolist()
        }
        self._require_size()
        if "content.xml" in self._entries:
            raise InputError("this is an OpenDocument file: save it as .xlsx or .csv")
        main = next(part for kind, part in self._relations("").values() if kind == "officeDocument")
        root = self._root(main)
        relations = self._relations(main)
        parts = dict(relations.values())

        self.tabs = []
        for sheet in root.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            kind, part = relations.get(link, ("", ""))
            if kind == "worksheet":  # and not a chart, or macros
                self.tabs.append(Tab(sheet.attrib["name"], part, sheet.get("state", "visible") != "visible"))
        is_1904 = any(is_set(each, "date1904") for each in root.iterfind("{*}workbookPr"))
        self.day_zero = values.DAY_ZERO_OF_1904 if is_1904 else values.USUAL_DAY_ZERO
        # Programs that cannot compute formulas leave that to the next one that opens the file.
        self.awaits_calculation = any(
            is_set(each, "fullCalcOnLoad") or each.get("calcOnSave") in ("0", "false")
            for each in root.iterfind("{*}calcPr")
        )
        self.texts = [text_of(item) for item in self._root(parts.get("sharedStrings"))]
        self.time_styles = _time_styles(self._root(parts.get("styles")))

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._entries[part.lower()])

    def _require_size(self) -> None:
        sizes = {name: entry.file_size for name, entry in self._entries.items() if "media/" not in name}
        rest = sum(size for name, size in sizes.items() if "worksheets/" not in name)
        if sum(sizes.values()) > limits.FILE_BYTES or rest > MOST_BYTES_OUTSIDE_SHEETS:
            raise InputError(
                f"the workbook unpacks to more than the limit of {limits.FILE_MEGABYTES} MB, "
                "or an eighth of that outside the sheets"
            )

    def _root(self, part: str | None) -> Element:
        """A whole part, or an empty element for one that the workbook does without."""
        if part is None or part.lower() not in self._entries:
            return Element("absent")
        with self.open(part) as file:
            return ElementTree.parse(file).getroot()

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by the id that it uses."""
        folder, name = posixpath.split(part)
        relations = {}
        for link in self._root(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.join("/", folder, unquote(link.attrib["Target"]).replace("\\", "/"))
            kind = posixpath.basename(link.attrib["Type"])
            relations[link.attrib["Id"]] = kind, posixpath.normpath(target).lstrip("/")
        return relations


def is_set(element: Element, attribute: str) -> bool:
    return element.get(attribute) in ("1", "true")


def text_of(item: Element) -> str:
    """A cell's text, which may come in runs of different fonts. Hints for pronouncing it are left out."""
    pieces = []
    for child in item:
        if child.tag.endswith("}t"):
            pieces.append(child.text or "")
        elif child.tag.endswith("}r"):
            pieces.append(child.findtext("{*}t", ""))
    return unescaped("".join(pieces))


def unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _time_styles(styles: Element) -> dict[int, Shows]:
    """The styles that show a number as a date or a time, by their index."""
    formats = values.BUILT_IN_FORMATS | {
        int(own.attrib["numFmtId"]): values.shown_by(own.get("formatCode", ""))
        for own in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        index: shows
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if (shows := formats.get(int(style.get("numFmtId", 0)), Shows.NUMBER)) is not Shows.NUMBER
    }


@contextmanager
def refusing_damage() -> Iterator[None]:
    """The archive, its XML and the numbers in that fail in many ways, which all mean the same to a user."""
    try:
        yield
    except InputError:
        raise
    except Exception:
        raise InputError(
            "this is no xlsx workbook, or a damaged one: save it again as .xlsx or .csv"
        ) from None
