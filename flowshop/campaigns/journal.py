"""A campaign's file: one JSON line for each finished run, which survives a kill at any moment."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from flowshop.instances.errors import InputError, shown
from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike

FORMAT = 1
_OPENING = b'{"format": '  # of every line

# The keys that a record must have, and their types.
_NUMBER = int, float
_TEXT = (str,)
_REQUIRED = {"run": _TEXT, "instance": _TEXT, "status": _TEXT}
_OF_A_FAILURE = {"error": _TEXT}
_OF_A_RESULT = {
    **dict.fromkeys(("hash", "method", "objective", "flow"), _TEXT),
    **dict.fromkeys(
        ("jobs", "stages", "machines", "seed", "time_limit", "value", "bound", "seconds"), _NUMBER
    ),
    **dict.fromkeys(("history", "sequence"), (list,)),
}

# The parameters that release 0.1 did not have, and the values that give its behaviour.
_FORMER_READINGS: dict[str, dict[str, Any]] = {
    "hls": {"reset_counter": True},
    "hcbbo": {
        "keys": "positions",
        "migration_draw": "habitat",
        "losing_mutation": False,
        "perturbed_elites": "compete",
    },
    "hbv": {"losing_blocks": True, "elite_replaces": "best", "vns_lengths": "drawn"},
    "idabc": {"child_replaces": "own"},
    "ga": {"child_replaces": "own"},
}


def read_journal(path: PathLike) -> list[dict[str, Any]]:
    """The whole records. A torn last line is passed over."""
    with files.naming(path), Path(path).open("rb") as file:
        return _records(file)[0]


@contextmanager
def appending(path: PathLike) -> Iterator[tuple[list[dict[str, Any]], Callable[[dict[str, Any]], None]]]:
    """Yield the records so far, and a function that adds one for good. A torn last line is dropped."""
    files.require_writable(path)
    with Path(path).open("a+b") as file:
        with files.naming(path):
            _lock(file)
            file.seek(0)
            records, whole = _records(file)
            file.truncate(whole)
            file.seek(max(0, whole - 1))
            if whole and file.read(1) != b"\n":
                file.write(b"\n")

        def add(record: dict[str, Any]) -> None:
            with files.naming(path):
                file.write(json.dumps({"format": FORMAT} | record).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())

        yield records, add


def telling_params(record: dict[str, Any]) -> Any:
    """The parameters that tell a run from others, whichever release wrote it.

    One that came later counts only where it departs from what was done before it came.
    """
    params = record.get("params")
    if not params:
        return params
    former = _former_readings(record)
    return {name: value for name, value in params.items() if (name, value) not in former.items()}


def implied_params(record: dict[str, Any]) -> dict[str, Any]:
    """The parameters that came after the record was written, with the values that its run had."""
    params = record.get("params") or {}
    return {name: value for name, value in _former_readings(record).items() if name not in params}


def _former_readings(record: dict[str, Any]) -> dict[str, Any]:
    """None for a function of the user's, whatever its name."""
    name = str(record.get("method")).partition("[")[0]
    return {} if record.get("code") else _FORMER_READINGS.get(name, {})


def describe_failure(record: dict[str, Any]) -> str:
    """One line that says which run failed, and why."""
    if "method" in record:
        return f"{record['instance']}, {record['method']}, seed {record.get('seed')}: {record['error']}"
    message: str = record["error"]
    names_the_shop = message.partition(":")[0] in record["instance"]
    return message if names_the_shop else f"{record['instance']}: {message}"


def _lock(file: BinaryIO) -> None:
    """Keep a second campaign from writing the same journal, where the system has locks."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("another campaign is writing this file") from None
        except OSError:
            pass  # a network disk without locks


def _records(file: BinaryIO) -> tuple[list[dict[str, Any]], int]:
    """The records, and the length of the file without a torn last line."""
    records = []
    whole = 0
    for number, line in enumerate(file, 1):
        try:
            if line.strip():
                records.append(_validated(json.loads(line), number))
        except InputError:
            raise
        except (ValueError, RecursionError):
            # A torn line is the start of a record, which a power cut may have padded with zeros.
            stump = line.rstrip(b"\0")
            if line.endswith(b"\n") or not _OPENING.startswith(stump[: len(_OPENING)]):
                raise InputError(f"line {number}: this is no run of a campaign") from None
            break
        whole += len(line)
    return records, whole


def _validated(record: Any, number: int) -> dict[str, Any]:
    """Require that the line of this number holds a record."""
    if not isinstance(record, dict) or "format" not in record:
        raise InputError(f"line {number}: this is no run of a campaign")
    if record["format"] != FORMAT:
        raise InputError(
            f"line {number}: this release reads format {FORMAT}, and the run has {shown(record['format'])}"
        )
    further = _OF_A_FAILURE if record.get("status") == "error" else _OF_A_RESULT
    for key, kinds in (_REQUIRED | further).items():
        if not isinstance(record.get(key), kinds):
            raise InputError(f"line {number}: the run has no valid {key!r}")
    return record
