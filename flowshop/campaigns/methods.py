"""The methods of a campaign: ours with their parameters, and the user's own heuristics."""

import hashlib
import importlib
import inspect
import itertools
import json
import marshal
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import partial, reduce
from pathlib import Path
from typing import Any

from flowshop.hybrid.settings import Settings
from flowshop.instances.errors import InputError, shown
from flowshop.instances.runtime.parameters import split_assignments


@dataclass(frozen=True)
class Entrant:
    label: str  # such as hls[population=10]
    name: str
    params: dict[str, Any]  # all of them, for a method of ours
    function: Callable[..., Any] | None = None  # the user's own
    code: str | None = None  # a digest of that function, so that an edit makes its runs new ones


def entrants_of(methods: Any) -> list[Entrant]:
    """Take text like "search,hls[population=10/20],mine:solve", or a list of such texts, of functions and
    of pairs of either and parameters. A slash, or a list, gives a parameter several values."""
    found: dict[str, Entrant] = {}
    for method in methods if isinstance(methods, list | tuple) else [methods]:
        for entrant in _expand(method):
            if found.setdefault(entrant.label, entrant) != entrant:
                raise InputError(f"two different methods are called {entrant.label}")
    if not found:
        raise InputError("a campaign needs at least one method")
    return list(found.values())


def _expand(method: Any) -> Iterator[Entrant]:
    if isinstance(method, str):
        for text in re.split(r",(?![^\[]*\])", method):
            if not (match := re.fullmatch(r"\s*([^\[\]\s]+)\s*(?:\[([^\[\]]*)\])?\s*", text)):
                raise InputError(f"expected a method such as hls or hls[population=10], found {shown(text)}")
            given = split_assignments(match[2].split(",") if match[2] else [])
            yield from _grid(match[1], {name: value.split("/") for name, value in given.items()})
    elif callable(method):
        yield from _grid(method, {})
    elif isinstance(method, tuple) and len(method) == 2 and isinstance(method[1], Mapping):
        yield from _grid(
            method[0],
            {name: list(v) if isinstance(v, list | tuple) else [v] for name, v in method[1].items()},
        )
    else:
        raise InputError(f"expected a method's name or a function, found {shown(method)}")


def _grid(method: Any, choices: dict[str, list[Any]]) -> Iterator[Entrant]:
    function = method if callable(method) else _load(method) if ":" in str(method) else None
    name = method if isinstance(method, str) else getattr(method, "__name__", None) or _inner(method).__name__
    for values in itertools.product(*choices.values()):
        given = dict(zip(choices, values, strict=True))
        if function:
            params = given = {key: _literal(value) for key, value in given.items()}
        else:
            parameters = Settings(name, 0, 1, params=given).parameters()
            params = asdict(parameters) if parameters else {}
        label = name + f"[{','.join(f'{key}={params[key]}' for key in sorted(given))}]" * bool(given)
        yield Entrant(label, name, params, function, function and _digest(function))


def _literal(value: Any) -> Any:
    try:
        return json.loads(value if isinstance(value, str) else json.dumps(value))
    except (ValueError, TypeError):
        if isinstance(value, str):
            return value
        raise InputError(f"a parameter must be a number, text, true or false, not {shown(value)}") from None


def _load(path: str) -> Callable[..., Any]:
    """`module:function`, where the module may lie in the current folder. It then travels with its runs."""
    from cloudpickle import register_pickle_by_value

    module_name, _, name = path.rpartition(":")
    folder = Path(module_name).parent.resolve() if module_name.endswith(".py") else Path.cwd()
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    try:
        module = importlib.import_module(
            Path(module_name).stem if module_name.endswith(".py") else module_name
        )
        function = reduce(getattr, name.split("."), module)
    except Exception as error:
        raise InputError(f"{path} cannot be loaded: {type(error).__name__}: {error}") from None
    if not callable(function):
        raise InputError(f"{path} is not a function")
    if Path(getattr(module, "__file__", None) or "/").parent == folder:
        register_pickle_by_value(module)
    return function


def _inner(function: Any) -> Any:
    while isinstance(function, partial):
        function = function.func
    return function if hasattr(function, "__name__") else type(function)


def _digest(function: Any) -> str:
    """Of its own code and the plain values bound to it. An edit in a function that it calls goes unseen."""
    inner = _inner(function)
    try:
        code = inspect.getsource(inner).encode()
    except (OSError, TypeError):
        code = (
            marshal.dumps((inner.__code__.co_code, inner.__code__.co_consts), 0)
            if hasattr(inner, "__code__")
            else b""
        )
    bound = [*getattr(function, "args", ()), *getattr(function, "keywords", {}).items()]
    bound += [cell.cell_contents for cell in getattr(inner, "__closure__", None) or ()]
    return hashlib.sha256(
        code + json.dumps(bound, default=lambda _: None, skipkeys=True).encode()
    ).hexdigest()[:12]
