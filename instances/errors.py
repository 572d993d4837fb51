"""The errors that users see, and the wording of their messages. Nothing heavy is imported here."""

import difflib
from collections.abc import Collection, Iterable
from itertools import islice

SHOWN_LETTERS = 40  # of a piece of input in a message, so that the message fits a line
SHOWN_BITS = 128  # a longer whole number would not fit those letters, and `str` may refuse it
SHOWN_NAMES = 12  # of a list of names in a message
COMPARED_LETTERS = 100  # of a misspelt word: the search for a close one is quadratic in its length


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""


class InfeasibleError(InputError):
    """A schedule breaks a rule of its shop, first at `job` and `stage`."""

    def __init__(self, rule: str, job: str, stage: str, detail: str) -> None:
        super().__init__(rule, job, stage, detail)
        self.rule = rule
        self.job = job
        self.stage = stage
        self.detail = detail

    def __str__(self) -> str:
        return f"the {self.rule} rule is broken by job {self.job} at stage {self.stage}: {self.detail}"


def shown(value: object) -> str:
    """Quote a piece of input for a message, cut to fit a line."""
    if value is None:
        return "null"
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else f"a list of {len(value)}"
    if isinstance(value, int) and value.bit_length() > SHOWN_BITS:
        return "a huge number"
    text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    return shortened(text)


def shortened(text: str, letters: int = SHOWN_LETTERS) -> str:
    """The text in at most so many letters, with dots where it was cut."""
    return text if len(text) <= letters else text[: letters - len("...")] + "..."


def listed(names: Iterable[str]) -> str:
    """The first few of some names, for a message."""
    return ", ".join(islice(names, SHOWN_NAMES))


def counted(count: int, noun: str) -> str:
    """Such as "1 job" or "3 jobs"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def choose(what: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of the choices, and otherwise say what is."""
    if isinstance(value, str) and value in choices:
        return value
    close = []
    if isinstance(value, str):
        close = difflib.get_close_matches(value[:COMPARED_LETTERS].lower(), choices, 1)
    advice = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(choices)}"
    raise InputError(f"unknown {what} {shown(value)}: {advice}")
