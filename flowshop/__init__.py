"""Flow shop scheduling: a checked schedule, a proven lower bound and the gap between them.

>>> import flowshop
>>> result = flowshop.solve(flowshop.Instance([[5, 3], [2, 4]]), time_limit=1)
>>> result.status, result.value, result.sequence
('optimal', 10, ['2', '1'])
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flowshop.api import check, solve
    from flowshop.campaigns.bench import Campaign, bench
    from flowshop.evaluation.evaluator import Evaluator, evaluator
    from flowshop.instances.errors import InfeasibleError, InputError
    from flowshop.instances.formats.reading import read
    from flowshop.instances.generators.recipes import generate
    from flowshop.instances.instance import Instance
    from flowshop.modelling import Model, cpsat_model, pyomo_model
    from flowshop.precompiling import compile_kernels
    from flowshop.reports.report import Report, report
    from flowshop.result import Changes, Move, Operation, Progress, Result, SecondObjective, Update
    from flowshop.version import __version__ as __version__

__all__ = [
    "Campaign",
    "Changes",
    "Evaluator",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Model",
    "Move",
    "Operation",
    "Progress",
    "Report",
    "Result",
    "SecondObjective",
    "Update",
    "bench",
    "check",
    "compile_kernels",
    "cpsat_model",
    "evaluator",
    "generate",
    "pyomo_model",
    "read",
    "report",
    "solve",
]

# Names are imported on first use, so that the command starts at once and no import comes back here.
# The imports above say the same to mypy and to editors, and a test holds the two together.
_HOMES = {
    "api": ("check", "solve"),
    "campaigns.bench": ("Campaign", "bench"),
    "evaluation.evaluator": ("Evaluator", "evaluator"),
    "reports.report": ("Report", "report"),
    "instances.errors": ("InfeasibleError", "InputError"),
    "instances.formats.reading": ("read",),
    "instances.generators.recipes": ("generate",),
    "instances.instance": ("Instance",),
    "modelling": ("Model", "cpsat_model", "pyomo_model"),
    "precompiling": ("compile_kernels",),
    "result": ("Changes", "Move", "Operation", "Progress", "Result", "SecondObjective", "Update"),
    "version": ("__version__",),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                with importlib.import_module("flowshop.instances.runtime.forks").delaying_forks():
                    return getattr(importlib.import_module(f"flowshop.{module}"), name)
        raise AttributeError(f"module 'flowshop' has no attribute {name!r}")
