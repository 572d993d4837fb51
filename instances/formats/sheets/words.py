"""The headings and sheet names that mean something, and how a name that looks like one stays a name."""

import re

JOB = (
    "job",
    "jobs",
    "order",
    "orders",
    "name",
    "job name",
    "job id",
    "order no",
    "order number",
    "id",
    "item",
    "product",
)
JOB_COLUMNS = {
    "release": ("release", "release date", "release time", "released", "ready", "ready time", "ready date",
                "earliest start", "available from"),
    "due": ("due", "due date", "due time", "due by", "duedate", "due dates", "deadline"),
    "weight": ("weight", "weights", "job weight", "priority weight", "importance"),
    "family": ("family", "families", "product family", "setup family", "job family", "colour", "color"),
}  # fmt: skip
TOTALS = ("total", "totals", "sum", "grand total", "subtotal", "total time", "average",
          "summe", "gesamt", "totaal", "totale", "somme", "suma")  # fmt: skip
NO_STAGES = ("priority", "quantity", "qty", "amount", "price", "cost", "id", "no", "index",
             "job", "order", "job id", "order no", "date")  # fmt: skip
SHEETS = {
    "jobs": ("jobs", "orders", "processing", "processing times"),
    "stages": ("stages",),
    "machines": ("machines",),
    "transfers": ("transfers", "transfer"),
    "setups": ("setups", "setup", "setup times", "changeovers", "changeover", "changeover times"),
    "initial_setups": ("initial setups", "initial setup"),
    "deterioration_date": ("deterioration date", "deterioration dates"),
    "deterioration_penalty": ("deterioration penalty", "deterioration penalties"),
    "settings": ("settings",),
    "notes": ("notes", "readme", "read me", "about", "help", "info", "instructions"),
}
SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
_UNITS = {
    "s": "seconds",
    "sec": "seconds",
    "min": "minutes",
    "mins": "minutes",
    "h": "hours",
    "hr": "hours",
    "hrs": "hours",
    "d": "days",
}
_RESERVED = frozenset([*TOTALS, *NO_STAGES, *(word for words in JOB_COLUMNS.values() for word in words)])


def key(heading: str) -> str:
    """A heading without its letter case, its punctuation, and a unit in brackets."""
    return " ".join(re.sub(r"[(\[][^()\[\]]*[)\]]|[\W_]+", " ", heading.lower()).split())


def time_unit(heading: str) -> str | None:
    """The unit in a heading like "Paint (min)"."""
    match = re.search(r"[(\[](\w+)\.?[)\]]$", heading.lower())
    return match and _UNITS.get(match[1], match[1] if match[1] in SECONDS else None)


def tidy(text: str) -> str:
    return " ".join(text.replace("\u200b", "").replace("\ufeff", "").split())


def is_formula(name: str) -> bool:
    return name.lstrip().startswith(("=", "+", "-", "@"))


def needs_mark(name: str) -> bool:
    """Would a spreadsheet program or our reader take this name for something else?"""
    bare = name.lstrip("'")
    return is_formula(bare) or _misleads(bare) or tidy(name) != name


def marked(name: str) -> str:
    """An apostrophe before a name says that it is nothing more. Formulas are left to each file format."""
    plain = is_formula(name) and not _misleads(name)
    return "'" + name if needs_mark(name) and not plain else name


def unmarked(text: str) -> str:
    return text[1:] if text.startswith("'") and needs_mark(text[1:]) else tidy(text)


def _misleads(name: str) -> bool:
    return key(name) in _RESERVED or tidy(name) != name or bool(re.search(r"#\d+$", name) or time_unit(name))
