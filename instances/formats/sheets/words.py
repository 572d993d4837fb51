"""The headings and sheet names that mean something, and how a name that looks like one stays a name."""

import re
import unicodedata
from collections.abc import Collection

from flowshop.instances import fields

# Headings of the column that names the jobs.
JOB = ("job", "jobs", "order", "orders", "name", "job name", "job id", "order no", "order number", "id",
       "item", "product")  # fmt: skip
# Headings of the other columns of the jobs sheet that are no stages.
JOB_COLUMNS = {field.key: field.spellings for field in fields.JOB_COLUMNS} | {
    "family": ("family", "families", "product family", "setup family", "job family", "colour", "color")
}
# Names that we mark when we write them, as every release would take them for no job and no stage.
TOTALS = ("total", "totals", "sum", "grand total", "subtotal", "total time", "average",
          "summe", "gesamt", "totaal", "totale", "somme", "suma")  # fmt: skip
NO_STAGES = ("priority", "quantity", "qty", "amount", "price", "cost", "id", "no", "index",
             "job", "order", "job id", "order no", "date")  # fmt: skip
# The names of the sheets, by their role.
SHEETS = {
    "jobs": fields.BY_KEY["processing"].spellings,
    "products": ("products", "product", "product times", "articles", "items", "parts", "routings", "routing"),
    "stages": ("stages",),
    "machines": ("machines",),
    "transfers": fields.BY_KEY["transfer"].spellings,
    "setups": fields.BY_KEY["setups"].spellings,
    **{field.key: field.spellings for field in fields.OPTIONAL_TABLES},
    "shifts": ("shifts", "shift", "working hours", "shift times", "shift plan"),
    "downtime": fields.BY_KEY["downtime"].spellings,
    "settings": ("settings",),
    "notes": ("notes", "readme", "read me", "about", "help", "info", "instructions"),
}
# Headings of columns for people alone, in the sheets of stages, shifts and downtime.
REMARKS = ("note", "comment", "comments", "remark", "remarks", "description", *SHEETS["notes"])
UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
# The unit, as `Instance` names it, by each of its spellings.
UNITS = {
    spelling: unit for unit, name in UNIT_NAMES.items() for spelling in (unit, name, name.removesuffix("s"))
} | {"sec": "s", "secs": "s", "mins": "min", "hr": "h", "hrs": "h"}
# A heading, or the row below the headings, may also name it in other languages.
UNITS_IN_HEADINGS = UNITS | {
    spelling: unit
    for unit, spellings in {
        "s": "sek sekunden seconden secondes segundos secondi sekundy sekunder",
        "min": "mn minuten minutos minuti minuty minuter minutter",
        "h": "std stunden uur uren heures horas ore godz godziny timmar",
        "d": "tage dagen jours dias días giorni dni dagar dage dager",
    }.items()
    for spelling in spellings.split()
}
TRUTHS = dict.fromkeys(("true", "yes", "1", "y", "wahr", "ja", "vrai", "oui"), True) | dict.fromkeys(
    ("false", "no", "0", "n", "falsch", "nein", "faux", "non"), False
)
DASHES = "-", "–", "—", "−"
# In place of a time: the machine cannot run the job. Only a dash skips a stage, as n/a may mean unknown.
INELIGIBLE = *DASHES, "x", "n/a"
MACHINE = re.compile(r"(.*?) ?#(\d{1,6})", re.DOTALL)  # a heading such as "Paint #2"
PLAN_AS_SHOP = (
    "this is a plan, and a shop is needed here: name the file of jobs that it was made from, and give the "
    "plan with --start or --result"
)
_UNIT_IN_BRACKETS = re.compile(r"[(\[](?:in )?(\w+)\.?(?:(?: ?/ ?| per )\w+\.?)?[)\]]$")
_RESERVED = frozenset([*TOTALS, *NO_STAGES, *(word for words in JOB_COLUMNS.values() for word in words)])


def key(heading: str) -> str:
    """A heading without its letter case, its punctuation, and a unit in brackets."""
    return " ".join(re.sub(r"[(\[][^()\[\]]*[)\]]|[\W_]+", " ", heading.lower()).split())


def role_of(title: str) -> tuple[str | None, str]:
    """What a sheet is for, by its name. For setups, also the stage that the rest of the name gives."""
    name = key(title.replace("(", " ").replace("[", " "))
    for role, spellings in SHEETS.items():
        if name in spellings:
            return role, ""
    for spelling in sorted(SHEETS["setups"], key=len, reverse=True):
        if name.startswith(spelling + " ") or name.endswith(" " + spelling):
            return "setups", name.removeprefix(spelling).removesuffix(spelling).strip()
    return None, ""


def time_unit(heading: str) -> str | None:
    """The unit in a heading like "Paint (min)" or "Paint [min/piece]"."""
    match = _UNIT_IN_BRACKETS.search(heading.lower())
    is_unit = match and match[1] not in ("second", "day")  # "Coat (second)" and "Shift (day)" name none
    return UNITS_IN_HEADINGS.get(match[1]) if match and is_unit else None


def squeezed(name: str) -> str:
    """A name as it is compared between sheets: without its letter case, its spaces and a final stop."""
    return "".join(unicodedata.normalize("NFKC", tidy(name)).casefold().split()).rstrip(".,;:")


def without_unit(name: str) -> str:
    """Like `squeezed`, and without a unit of time."""
    return squeezed(_UNIT_IN_BRACKETS.sub("", name.lower()) if time_unit(name) else name)


class Spellings:
    """Finds the known name that another sheet means, whatever its letter case, its spaces and its unit."""

    def __init__(self, known: Collection[str]) -> None:
        self._known = set(known)
        self._alike: dict[str, list[str]] = {}
        for name in self._known:
            self._alike.setdefault(without_unit(name), []).append(name)

    def of(self, name: str) -> str:
        """The only known name that it can be, or else the name itself."""
        alike = [] if name in self._known else self._alike.get(without_unit(name), [])
        for spelling in str.lower, squeezed:
            alike = [own for own in alike if spelling(own) == spelling(name)] or alike
        return alike[0] if len(alike) == 1 else name


def spelt_as(name: str, known: Collection[str]) -> str:
    """`Spellings.of` for a single name."""
    return name if name in known else Spellings(known).of(name)


def mark(text: str) -> str:
    """The text as it is compared with the marks for no time. An apostrophe may guard a dash."""
    return text.strip().lower().removeprefix("'")


def tidy(text: str) -> str:
    """The text without invisible characters, and with single spaces between its words."""
    return " ".join(text.replace("\u200b", "").replace("\ufeff", "").split())


def is_formula(name: str) -> bool:
    """Would a spreadsheet program run this text?"""
    return name.lstrip().startswith(("=", "+", "-", "@"))


def needs_mark(name: str) -> bool:
    """Would a spreadsheet program or our reader take this name for something else?"""
    bare = name.lstrip("'")
    return is_formula(bare) or _misleads(bare) or tidy(name) != name


def marked(name: str) -> str:
    """An apostrophe before a name says that it is nothing more. Formulas are left to each file format."""
    is_only_a_formula = is_formula(name) and not _misleads(name)
    return "'" + name if needs_mark(name) and not is_only_a_formula else name


def unmarked(text: str) -> str:
    """The name in a cell, without the apostrophe that `marked` or a CSV file has put before it."""
    return text[1:] if text.startswith("'") and needs_mark(text[1:]) else tidy(text)


def _misleads(name: str) -> bool:
    """Would our reader take this name for a heading, a machine or a unit, or change its spaces?"""
    return key(name) in _RESERVED or tidy(name) != name or bool(re.search(r"#\d+$", name) or time_unit(name))
