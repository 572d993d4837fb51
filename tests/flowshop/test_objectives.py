"""What users see of the objectives, and of a second one that breaks ties. No test here searches."""

import json
import pickle
from pathlib import Path

import openpyxl
import pytest

import flowshop
from flowshop import InputError, Instance, SecondObjective
from flowshop.export.charts.bars import chart_of
from flowshop.instances.objectives import OBJECTIVES
from flowshop.reports.references import problem_of

# In the order a, b, c the jobs end at 0.1, 0.3 and 0.7. In floats, 0.1 + 0.2 is above b's due date.
DECIMAL = Instance([[0.1], [0.2], [0.4]], jobs=["a", "b", "c"], due=[0.05, 0.3, 0.5], weight=[1.5, 7, 2.5])
ONE_JOB = Instance([[1.5, 1]], name="one", due=[2], weight=[0.25], objective="weighted-late-jobs")


@pytest.mark.parametrize(("objective", "value"), [("weighted-late-jobs", 4), ("max-tardiness", 0.2)])
def test_values_and_late_jobs_are_exact_in_the_users_units(command, objective, value):
    DECIMAL.write("shop.json")
    arguments = "--objective", objective, "--sequence", "a b c", "--time-limit", 0
    lines = [line.split() for line in command("check", "shop.json", *arguments)[1].splitlines()]
    assert [objective, str(value)] in lines
    assert ["late", "jobs", "2", "of", "3"] in lines


@pytest.mark.parametrize(("objective", "scale"), [("weighted-late-jobs", 2), ("max-tardiness", 20)])
def test_a_models_value_scale_has_only_the_units_that_count(objective, scale):
    assert flowshop.cpsat_model(DECIMAL, objective=objective).value_scale == scale


def test_the_second_objective_has_its_own_unit():
    result = flowshop.solve(ONE_JOB, then="weighted-tardiness", time_limit=0)
    assert (result.value, result.then) == (0.25, SecondObjective("weighted-tardiness", 0.125, 0.125))
    assert chart_of(result).title == (
        "one: weighted-late-jobs 0.25 (proven optimal), then weighted-tardiness 0.125 (proven optimal)"
    )
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_result_without_one_has_no_such_key():
    result = flowshop.solve(ONE_JOB, time_limit=0)
    assert result.then is None
    assert "then" not in result.to_dict()


@pytest.mark.parametrize("out", ["plan.json", "plan.xlsx", "plan.csv"])
def test_the_command_shows_and_writes_it_and_check_reads_that(command, out):
    ONE_JOB.write("shop.json")
    status, text, _ = command("solve", "shop.json", "--then", "makespan", "--time-limit", 0, "--out", out)
    assert status == 0
    assert "then makespan 2.5 (proven optimal)" in " ".join(text.split())
    if out == "plan.json":
        assert json.loads(Path(out).read_text())["then"] == {
            "objective": "makespan",
            "value": 2.5,
            "bound": 2.5,
        }
    if out == "plan.xlsx":
        summary = dict(openpyxl.load_workbook(out)["summary"].values)
        assert (summary["then"], summary["then value"], summary["then bound"]) == ("makespan", 2.5, 2.5)
    checked = flowshop.check(ONE_JOB, result=out, time_limit=0)
    assert (checked.value, checked.notes) == (0.25, [])


@pytest.mark.parametrize(
    ("then", "message"),
    [
        ("make span", "did you mean 'makespan'"),
        (3, "unknown second objective"),
        (ONE_JOB.objective, "own ties"),
    ],
)
def test_a_bad_second_objective(then, message):
    with pytest.raises(InputError, match=message):
        flowshop.solve(ONE_JOB, then=then, time_limit=0)


@pytest.mark.parametrize(
    ("due", "objective", "then", "note"),
    [
        ([2], "max-tardiness", None, None),
        ([2], "makespan", "weighted-late-jobs", None),
        ([2], "makespan", "weighted-completion", "do not count for makespan or weighted-completion"),
        (None, "weighted-late-jobs", None, "the value 0 in weighted-late-jobs"),
        (None, "makespan", "max-tardiness", "the value 0 in max-tardiness"),
        (None, "makespan", None, None),
    ],
)
def test_the_note_on_due_dates(due, objective, then, note):
    notes = flowshop.solve(Instance([[3]], due=due), objective=objective, then=then, time_limit=0).notes
    assert [note in text for text in notes] == ([True] if note else [])


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_objective_is_in_the_help_and_survives_the_settings_sheet(command, objective):
    assert f"\n  {objective}  " in command("solve", "--help")[1]
    DECIMAL.replace(objective=objective).write("book")
    settings = Path("book/settings.csv")
    settings.write_text(settings.read_text().replace(objective, objective.replace("-", " ").title()))
    assert flowshop.read("book").objective == objective


def test_a_references_problem_names_the_objective():
    record = {"objective": "max-tardiness", "flow": "buffered", "permutation": True, "has_setups": True}
    assert problem_of(record) == "max-tardiness setups"
