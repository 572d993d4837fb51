"""What a study holds for an analysis of variance: its methods, and each method's calibration."""

import json
import re
from typing import NamedTuple

from flowshop.reports.anova import Anova, analyse, is_orthogonal
from flowshop.reports.grouping import Record, natural_order
from flowshop.reports.study import Study, budget_of, grouped

_GIVEN = re.compile(r"[\[,](\w+)=")  # a parameter's name in a label like hls[population=10]


class Experiment(NamedTuple):
    """An analysis of variance, or why there is none."""

    name: str
    block: str  # "shop", or "seed" if there is only one shop
    anova: Anova | None
    obstacle: str = ""


def between_methods(study: Study) -> Experiment | None:
    """The method as the one factor. None if there is nothing to compare."""
    block, table = study.blocks(study.methods)
    if min(table.shape) < 2:
        return None
    anova = analyse(table, {"method": study.methods})
    return Experiment("the methods", block, anova) if anova.has_error else None


def calibrations(study: Study) -> list[Experiment]:
    """One for each set of variants that differ only in the values of the parameters in their brackets."""
    records = {run.method: run.record for run in study.runs}
    families = grouped(study.methods, lambda method: _family(records[method]))
    found = []
    for methods in families.values():
        if len(methods) > 1:
            found.append(_calibration(study, {method: records[method] for method in methods}))
    return found


def _given(record: Record) -> list[str]:
    """The parameters that the user has set."""
    return [name for name in _GIVEN.findall(record["method"]) if name in (record.get("params") or {})]


def _family(record: Record) -> str:
    """All that tells a variant from others, except for the values that the user has set."""
    given = _given(record)
    params = {name: None if name in given else value for name, value in (record.get("params") or {}).items()}
    name = record["method"].partition("[")[0] if given else record["method"]
    return json.dumps([name, given, params, record.get("code"), budget_of(record)], sort_keys=True)


def _calibration(study: Study, variants: dict[str, Record]) -> Experiment:
    """The main effects of the parameters that vary."""
    first = next(iter(variants.values()))
    factors = {name: [str(own["params"][name]) for own in variants.values()] for name in _given(first)}
    factors = {name: levels for name, levels in factors.items() if len(set(levels)) > 1}
    name = f"{first['method'].partition('[')[0]}[{','.join(factors)}]"
    if len({budget_of(run.record) for run in study.runs}) > 1:
        name += f" @ {budget_of(first)}"
    block, table = study.blocks(list(variants))
    if not factors or not is_orthogonal(factors):
        return Experiment(name, block, None, "its variants are neither a full grid nor an orthogonal array")
    if not len(table):
        return Experiment(name, block, None, "no shop has been run by all its variants")
    anova = analyse(table, factors)
    for effect in anova.effects:
        effect.levels.sort(key=lambda level: natural_order(level.name))
    return Experiment(name, block, anova)
