"""The methods of a campaign: ours with their parameters, and the user's own heuristics."""

import hashlib
import importlib
import inspect
import json
import marshal
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from flowshop.campaigns.designs import Design, full_grid
from flowshop.hybrid.settings import Settings
from flowshop.instances.errors import InputError, shown
from flowshop.instances.runtime.host import import_from
from flowshop.instances.runtime.parameters import split_assignments
from flowshop.own_methods import holder_of_code, name_of

DIGEST_LETTERS = 12  # part of a run's key, so it must never change
_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[]*\])")
_NAME_AND_BRACKETS = re.compile(r"\s*([^\[\]\s]+)\s*(?:\[([^\[\]]*)\])?\s*")


@dataclass(frozen=True)
class MethodVariant:
    """A method with one choice of its parameters."""

    label: str  # such as hls[population=10]
    name: str
    params: dict[str, Any]  # all of them, for a method of ours
    function: Callable[..., Any] | None = None  # the user's own
    code: str | None = None  # a digest of that function, so that an edit makes its runs new ones


def variants_of(methods: Any, design: Design = full_grid) -> list[MethodVariant]:
    """All the variants that the user's `methods` stand for.

    Take text like "search,hls[population=10/20],mine:solve", or a list of such texts, of functions and
    of pairs of either and parameters. A slash, or a list, gives a parameter several values, and the
    design says which of their combinations are taken.
    """
    found: dict[str, MethodVariant] = {}
    for method in methods if isinstance(methods, list | tuple) else [methods]:
        for variant in _expand(method, design):
            if found.setdefault(variant.label, variant) != variant:
                raise InputError(f"two different methods are called {variant.label}")
    if not found:
        raise InputError("a campaign needs at least one method")
    return list(found.values())


def _expand(method: Any, design: Design) -> Iterator[MethodVariant]:
    """The variants of one entry in the list of methods."""
    if isinstance(method, str):
        for text in _COMMA_OUTSIDE_BRACKETS.split(method):
            if not (match := _NAME_AND_BRACKETS.fullmatch(text)):
                raise InputError(f"expected a method such as hls or hls[population=10], found {shown(text)}")
            given = split_assignments(match[2].split(",") if match[2] else [])
            yield from _grid(match[1], {name: value.split("/") for name, value in given.items()}, design)
    elif callable(method):
        yield from _grid(method, {}, design)
    elif isinstance(method, tuple) and len(method) == 2 and isinstance(method[1], Mapping):
        choices = {
            name: list(value) if isinstance(value, list | tuple) else [value]
            for name, value in method[1].items()
        }
        yield from _grid(method[0], choices, design)
    else:
        raise InputError(f"expected a method's name or a function, found {shown(method)}")


def _grid(method: Any, choices: dict[str, list[Any]], design: Design) -> Iterator[MethodVariant]:
    """A variant for each combination of the parameters' values that the design takes."""
    if isinstance(method, str):
        name = method
        function = load_function(method) if ":" in method else None
    elif callable(method):
        name = name_of(method)
        function = method
    else:
        raise InputError(f"expected a method's name or a function, found {shown(method)}")
    for levels in design([len(values) for values in choices.values()]):
        given = {key: choices[key][level] for key, level in zip(choices, levels, strict=True)}
        if function:
            params = {key: literal(value) for key, value in given.items()}
        else:
            parameters = Settings(name, time_limit=0, threads=1, params=given).parameters()
            params = asdict(parameters) if parameters else {}
        assignments = ",".join(f"{key}={params[key]}" for key in sorted(given))
        yield MethodVariant(
            label=f"{name}[{assignments}]" if given else name,
            name=name,
            params=params,
            function=function,
            code=_digest(function) if function else None,
        )


def literal(value: Any) -> Any:
    """A parameter of the user's function, as a journal can hold it. Text such as 0.5 or true is parsed."""
    try:
        return json.loads(value if isinstance(value, str) else json.dumps(value))
    except (ValueError, TypeError):
        if isinstance(value, str):
            return value
        raise InputError(f"a parameter must be a number, text, true or false, not {shown(value)}") from None


def load_function(path: str) -> Callable[..., Any]:
    """`module:function`, where the module may lie in the current folder. It then travels with its runs."""
    from cloudpickle import register_pickle_by_value

    module_name, _, name = path.rpartition(":")
    folder = Path(module_name).parent.resolve() if module_name.endswith(".py") else Path.cwd()
    import_from(str(folder))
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


def _digest(function: Any) -> str:
    """A digest of its own code and the plain values bound to it. An edit in what it calls goes unseen."""
    inner = holder_of_code(function)
    bound = [*getattr(function, "args", ()), *getattr(function, "keywords", {}).items()]
    bound += [cell.cell_contents for cell in getattr(inner, "__closure__", None) or ()]
    values = json.dumps(bound, default=lambda _: None, skipkeys=True).encode()
    return hashlib.sha256(_code_of(inner) + values).hexdigest()[:DIGEST_LETTERS]


def _code_of(function: Any) -> bytes:
    """Its source, or for one typed at a prompt its byte code, or nothing for one that is not Python."""
    try:
        return inspect.getsource(function).encode()
    except (OSError, TypeError):
        if not hasattr(function, "__code__"):
            return b""
        return marshal.dumps((function.__code__.co_code, function.__code__.co_consts), 0)
