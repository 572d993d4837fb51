import pickle
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowshop
from flowshop import InputError, Instance
from flowshop.instances.instance_data import in_ticks
from tests.shops import tiny_shop

TWO = [[5, 3], [2, 4]]


def test_defaults():
    shop = Instance(TWO)
    assert (shop.jobs, shop.stages, shop.machines) == (("1", "2"), ("1", "2"), (1, 1))
    assert (shop.objective, shop.flow, shop.permutation) == ("makespan", "buffered", True)
    assert (shop.release, shop.weight, shop.transfer, shop.due, shop.setups) == (
        (0, 0),
        (1, 1),
        (0,),
        None,
        None,
    )


def test_machines_come_from_any_list():
    assert Instance([[[1, None], 2], [3, 4]]).machines == (2, 1)
    assert Instance(TWO, initial_setups=[[0, 0], [0, [1, 2, 3]]]).machines == (1, 3)
    assert Instance(TWO, setups=[[TWO, TWO], None]).machines == (2, 1)
    assert not Instance(TWO, machines=[1, 2]).permutation


def test_arrays_equal_lists_and_are_copied():
    processing, setups = np.array(TWO), np.arange(8.0).reshape(2, 2, 2)
    shop = Instance(processing, setups=setups, due=np.array([0.1, 7], np.float32))
    expected = Instance(TWO, setups=setups.tolist(), due=[Decimal("0.1"), 7])
    processing[0, 0] = setups[0, 0, 1] = 99
    assert shop == expected
    assert not shop.notices


def test_is_immutable():
    shop = Instance(TWO)
    with pytest.raises(AttributeError, match="replace"):
        shop.name = "other"
    with pytest.raises(ValueError, match="read-only"):
        in_ticks(shop).processing[0, 0] = 1
    assert shop.replace(flow="no-wait").flow == "no-wait"
    assert shop.replace(due=[1, None]).due == (1, None)
    assert (shop.flow, shop.due) == ("buffered", None)
    assert pickle.loads(pickle.dumps(shop)) == shop


@given(st.integers(0, 10**6))
def test_fields_build_the_same_shop_again(seed):
    shop = Instance(**tiny_shop(seed))
    first, second = vars(in_ticks(shop)), vars(in_ticks(Instance(**shop.to_dict())))
    assert all(np.array_equal(first[key], second[key]) for key in first if key != "costs")


@given(st.lists(st.integers(0, 10**9), min_size=1, max_size=5), st.integers(0, 6))
def test_decimals_are_exact(numbers, decimals):
    times = [float(Decimal(number).scaleb(-decimals)) for number in numbers]
    shop = Instance([times])
    assert list(shop.processing[0]) == times
    assert not shop.notices
    assert flowshop.check(shop, sequence=["1"], time_limit=0).value == float(
        Decimal(sum(numbers)).scaleb(-decimals)
    )


def test_noise_is_rounded_with_a_notice():
    shop = Instance([[0.1 + 0.2, 1 / 3, 0.123456]])
    assert shop.processing == ((0.3, 0.3333, 0.123456),)
    assert "0.30000000000000004 became 0.3" in shop.notices[0]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"processing": []}, "at least one job"),
        ({"processing": 3}, "processing: expected a list"),
        ({"processing": [[1, 2], [3]]}, "processing, job 2: expected 2 entries"),
        ({"processing": [[1, -2]], "stages": ["cut", "sew"]}, "job 1, stage sew: -2 is negative"),
        ({"processing": [[1, True]]}, "stage 2: expected a number, found True"),
        ({"processing": [["1"]]}, "expected a number, found '1'"),
        ({"processing": np.array([[1, np.nan]])}, "stage 2: expected a number, found nan"),
        ({"processing": [[10**400]]}, "above the limit"),
        ({"processing": [[None]]}, "it skips every stage"),
        ({"processing": [[[None, None]]]}, "no machine can run the job"),
        ({"processing": [[[1, 2]], [[1, 2, 3]]]}, "job 2, stage 1: expected 2 entries, one for each machine"),
        ({"processing": [[10**12, 0.000001]]}, "too large beside numbers with 6 decimals"),
        ({"jobs": ["a", "a"]}, "entries 1 and 2 are both named 'a'"),
        ({"jobs": ["a", ""]}, "jobs, entry 2: expected a name"),
        ({"machines": [1, 0]}, "machines, stage 2"),
        ({"machines": [1, 10**9]}, "limit is 2,000"),
        ({"setups": [None, [[0, 1], [-1, 0]]]}, "setups, stage 2, from job 2 to job 1: -1 is negative"),
        ({"setups": [None, [[0, 1], [1]]]}, "setups, stage 2, from job 2: expected 2 entries"),
        ({"setups": TWO}, "setups, stage 1, from job 1: expected a list"),
        ({"release": [1, None]}, "release, job 2"),
        ({"transfer": [1, 2]}, "transfer: expected 1 entry"),
        ({"deterioration_date": TWO}, "go together"),
        ({"objective": "Makespan"}, "did you mean 'makespan'"),
        ({"permutation": "yes"}, "expected true or false"),
        (
            {"permutation": True, "machines": [1, 2]},
            "permutation needs one machine a stage, and stage 2 has 2",
        ),
        ({"flow": "blocking", "machines": [2, 1]}, "blocking flow needs one machine a stage"),
        ({"flow": "no-idle", "permutation": False}, "needs permutation"),
        ({"flow": "no-wait", "deterioration_date": TWO, "deterioration_penalty": TWO}, "with deterioration"),
        ({"release": [10**12, 1], "weight": [10**12, 1], "objective": "weighted-completion"}, "18 digits"),
    ],
)
def test_bad_fields_name_the_place(fields, message):
    with pytest.raises(InputError, match=message):
        Instance(**{"processing": TWO} | fields)
