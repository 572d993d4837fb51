"""The errors that users see, and the wording of their messages. Nothing heavy is imported here."""

import difflib
from collections.abc import Collection


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""


class InfeasibleError(InputError):
    """A schedule breaks a rule of its shop, first at `job` and `stage`."""

    def __init__(self, rule: str, job: str, stage: str, detail: str) -> None:
        super().__init__(rule, job, stage, detail)
        self.rule, self.job, self.stage, self.detail = rule, job, stage, detail

    def __str__(self) -> str:
        return f"the {self.rule} rule is broken by job {self.job} at stage {self.stage}: {self.detail}"


def shown(value: object) -> str:
    """Quote a piece of input for a message, cut to fit a line."""
    if value is None:
        return "null"
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else f"a list of {len(value)}"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    return text if len(text) <= 40 else text[:37] + "..."


def choose(what: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of the choices, and otherwise say what is."""
    if isinstance(value, str) and value in choices:
        return value
    close = difflib.get_close_matches(value[:100].lower(), choices, 1) if isinstance(value, str) else []
    advice = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(choices)}"
    raise InputError(f"unknown {what} {shown(value)}: {advice}")
