"""The headings and sheet names that mean something, and how a name that looks like one stays a name."""

import re
from collections.abc import Collection

from flowshop.instances import fields

# Headings of the column that names the jobs.
JOB = ("job", "jobs", "order", "orders", "name", "job name", "job id", "order no", "order number", "id",
       "item", "product")  # fmt: skip
# Headings of the other columns of the jobs sheet that are no stages.
JOB_COLUMNS = {field.key: field.spellings for field in fields.JOB_COLUMNS} | {
    "family": ("family", "families", "product family", "setup family", "job family", "colour", "color")
}
# Names of rows and columns that are refused, since taking them for a job or a stage is likely wrong.
TOTALS = ("total", "totals", "sum", "grand total", "subtotal", "total time", "average",
          "summe", "gesamt", "totaal", "totale", "somme", "suma")  # fmt: skip
NO_STAGES = ("priority", "quantity", "qty", "amount", "price", "cost", "id", "no", "index",
             "job", "order", "job id", "order no", "date")  # fmt: skip
# The names of the sheets, by their role.
SHEETS = {
    "jobs": fields.BY_KEY["processing"].spellings,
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
TRUTHS = dict.fromkeys(("true", "yes", "1", "y", "wahr", "ja", "vrai", "oui"), True) | dict.fromkeys(
    ("false", "no", "0", "n", "falsch", "nein", "faux", "non"), False
)
DASHES = "-", "–", "—", "−"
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
    """The unit in a heading like "Paint (min)"."""
    match = re.search(r"[(\[](\w+)\.?[)\]]$", heading.lower())
    is_unit = match and match[1] not in ("second", "day")  # "Coat (second)" and "Shift (day)" name none
    return UNITS.get(match[1]) if match and is_unit else None


def spelt_as(name: str, known: Collection[str]) -> str:
    """The only known name that differs from this one in letter case alone, or else the name itself."""
    alike = [] if name in known else [own for own in known if own.lower() == name.lower()]
    return alike[0] if len(alike) == 1 else name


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
