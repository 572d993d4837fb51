"""Calendars and skipped stages: the fields, the timing and the checker, against counting unit by unit."""

import json
import random
from datetime import date, datetime
from fractions import Fraction
from itertools import accumulate

import pytest

import flowshop
from flowshop import InfeasibleError, InputError, Instance
from flowshop.campaigns.shops import content_hash
from flowshop.instances.checker import check
from flowshop.instances.decoding import decode
from flowshop.instances.schedule import Plan
from flowshop.instances.timing import evaluate, time_plan
from tests import brute_force
from tests.shops import random_shop, seeds, ticks, tiny_plant, with_calendars

WEEKDAYS = {
    "origin": "2027-03-01T06:00",
    "time_unit": "h",
    "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}],
}


@pytest.mark.parametrize("seed", seeds(30))
def test_a_calendar_agrees_with_counting(seed):
    keywords = with_calendars(random_shop(seed, 9, 1) | {"processing": [[1]] * 9}, seed)
    calendar = ticks(keywords).calendars[0]
    works = [brute_force.works(keywords, 0, 0, moment) for moment in range(1200)]
    before = [0, *accumulate(works)]
    for moment in range(400):
        assert calendar.working_time(moment) == before[moment]
        assert calendar.working_time(moment + Fraction(1, 2)) == before[moment] + Fraction(works[moment], 2)
        assert calendar.next_working(moment) == works.index(True, moment)
        assert calendar.end_of(moment, 7) == before.index(before[moment] + 7)
        assert calendar.next_fit(moment, 9) == next(t for t in range(moment, 1200) if all(works[t : t + 9]))
    stretches = list(calendar.stretches(3, 1200))
    assert [t for begin, end in stretches for t in range(begin, end)] == [
        t for t in range(3, 1200) if works[t]
    ]
    assert len(stretches) <= calendar.pauses_before(1200) + 1


@pytest.mark.parametrize("seed", seeds(150))
def test_timing_is_the_earliest_and_the_checker_holds_it_there(seed):
    keywords, draw = tiny_plant(seed), random.Random(seed)
    shop = ticks(keywords)
    order = draw.sample(range(shop.jobs), shop.jobs)
    value, schedule = check(shop, time_plan(shop, decode(shop, order)))
    assert max(slot.end for slot in schedule) <= shop.horizon
    assert evaluate(shop, Plan.of_schedule(shop, schedule)).value == value
    if shop.permutation:
        assert value * shop.value_unit == brute_force.value_of(keywords, order)
    if all(slot.end > slot.start for slot in schedule):  # else moving up may just reorder a machine
        slot = schedule.pop(draw.randrange(len(schedule)))
        earlier = slot._replace(start=slot.start - 1, end=shop.end_of(slot.job, slot.machine, slot.start - 1))
        with pytest.raises(InfeasibleError):
            check(shop, [*schedule, earlier])


@pytest.mark.parametrize("seed", seeds(40))
def test_a_plant_survives_json(seed, tmp_path):
    instance = Instance(**tiny_plant(seed))
    instance.write(tmp_path / "shop.json")
    again = flowshop.read(tmp_path / "shop.json")
    assert (again, content_hash(again)) == (instance, content_hash(instance))


@pytest.mark.parametrize(
    ("fields", "version"),
    [
        ({}, 1),
        ({"resumable": True, "downtime": [[], None]}, 1),
        ({"processing": [[1, None]]}, 2),
        (WEEKDAYS, 2),
    ],
)
def test_only_a_shop_that_needs_format_2_gets_it(fields, version, tmp_path):
    instance = Instance(**{"processing": [[1, 2]]} | fields)
    instance.write(tmp_path / "shop.json")
    assert json.loads((tmp_path / "shop.json").read_text())["format"] == version
    assert (content_hash(instance) == content_hash(Instance([[1, 2]]))) == (version == 1)


def ends(shop, sequence):
    instance = Instance(**shop)
    schedule = time_plan(shop := ticks(instance.to_dict()), decode(shop, sequence))
    return [slot.end * shop.tick for slot in sorted(schedule)]


def test_work_pauses_overnight_or_waits_for_room_and_drying_goes_on():
    shop = WEEKDAYS | {"processing": [[6, 1], [4, 1]], "transfer": [10]}
    assert ends(shop, [0, 1]) == [6, 25, 26, 49]
    assert ends(shop | {"resumable": [False, True]}, [0, 1]) == [6, 25, 28, 49]


def test_a_skipped_stage_has_no_transfer_after_it_and_no_place_in_its_order():
    shop = {"processing": [[1, 9, None], [1, None, 1]], "transfer": [2, 50]}
    assert ends(shop, [0, 1]) == [1, 12, 2, 5]


def test_minutes_are_exact_in_a_shop_that_counts_hours():
    shifts = [{"days": "Mon-Sun", "from": "06:00", "to": "06:20"}]
    assert ends(WEEKDAYS | {"processing": [[0.5]], "shifts": shifts}, [0]) == [24 + Fraction(1, 6)]


def test_a_machines_own_shifts_replace_its_stages_and_those_replace_the_plants():
    shifts = [
        *WEEKDAYS["shifts"],
        {"days": "Tue", "from": "22:00", "to": "06:00", "stage": "2"},
        {"days": "Sun-Mon", "from": "08:00", "to": "24:00", "stage": 2, "machine": 2},
    ]
    shop = ticks(WEEKDAYS | {"processing": [[1, 1]], "machines": [1, 2], "shifts": shifts})
    assert [next(calendar.stretches(0, 200)) for calendar in shop.calendars] == [(0, 8), (40, 48), (2, 18)]


def test_dates_are_read_as_the_planner_means_them():
    shop = Instance(
        [[1], [1], [1]],
        release=[date(2027, 3, 2), "2027-02-01", datetime(2027, 3, 1, 7, 30)],
        due=["2027-03-02", "2027-02-28T12:00", None],
        downtime=[[["2027-02-20", "2027-03-01T08:00"], ["2027-03-03", "2027-03-03"]]],
        **WEEKDAYS,
    )
    assert (shop.release, shop.due) == ((18, 0, 1.5), (42, -18, None))
    assert shop.downtime == (((0, 2), (42, 66)),)


def test_an_operation_takes_the_machine_on_which_it_fits():
    longer = {"days": "Sat", "from": "06:00", "to": "18:00", "stage": "1", "machine": 2}
    shop = WEEKDAYS | {"processing": [[9]], "machines": [2], "resumable": False}
    shop["shifts"] = [*shop["shifts"], longer]
    assert ends(shop, [0]) == [5 * 24 + 9]
    assert Instance(**shop).processing == ((9,),)
    assert "job 1 at stage 1" in Instance(**shop).notices[0]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"processing": [[None]]}, "job 1: it skips every stage"),
        ({"downtime": [[[5, 2]]]}, "stage 1, span 1: it ends at 2, before it begins at 5"),
        ({"downtime": [[1, 2]]}, "span 1: expected a list"),
        ({"downtime": [[[1, 2]]], "flow": "no-wait"}, "cannot be combined with shifts or downtime"),
        ({"processing": [[1, None]], "flow": "no-idle"}, "cannot be combined with skipped stages"),
        ({"resumable": ["no"]}, "resumable, stage 1: expected true or false"),
        ({"due": [date(2027, 3, 1)]}, "due, job 1: the date 2027-03-01 needs an origin"),
        ({"origin": "2027-03-01"}, "an origin needs a time_unit"),
        ({"shifts": WEEKDAYS["shifts"]}, "shifts need an origin"),
        (WEEKDAYS | {"origin": "2027-03-01T06:00+01:00"}, "has a time zone"),
        (WEEKDAYS | {"origin": "1.3.2027"}, "origin: expected a date"),
        (WEEKDAYS | {"shifts": [{"days": "T", "from": "6:00", "to": "7:00"}]}, "entry 1: expected days"),
        (WEEKDAYS | {"shifts": [{"days": "Mon", "from": "6:00", "to": "25:00"}]}, "expected a time of day"),
        (WEEKDAYS | {"shifts": [{"days": "Mon", "from": "6:00"}]}, "the key 'to' is missing"),
        (WEEKDAYS | {"shifts": [WEEKDAYS["shifts"][0] | {"stage": "1", "machine": 2}]}, "has no machine 2"),
        (
            WEEKDAYS | {"jobs": ["Oak"], "processing": [[9]], "resumable": False},
            "job Oak never fits at stage 1",
        ),
        (
            WEEKDAYS | {"resumable": False, "deterioration_date": [[5]], "deterioration_penalty": [[8]]},
            "never fits at stage 1 once it deteriorates",
        ),
        (WEEKDAYS | {"release": [10**9]}, "shifts and downtimes, and the limit"),
    ],
)
def test_bad_fields(fields, message):
    with pytest.raises(InputError, match=message):
        Instance(**{"processing": [[1]]} | fields)


@pytest.mark.parametrize(
    ("fields", "operations", "broken"),
    [
        (
            {},
            [(1, 1, 1, 8, 28)],
            "downtime .* starts at Mon 2027-03-01 14:00, but the machine is down until Tue",
        ),
        ({}, [(1, 1, 1, 6, 10)], "downtime .* takes 4, and the machine works for 2"),
        ({}, [(1, 1, 1, 4, 20)], "downtime .* its work is done at Mon 2027-03-01 14:00"),
        ({"resumable": False}, [(1, 1, 1, 6, 26)], "downtime .* may not pause"),
        ({"initial_setups": [[9]]}, [(1, 1, 1, 24, 28)], "initial setup .* until Tue 2027-03-02 07:00"),
        ({"processing": [[4, None]]}, [(1, 1, 1, 0, 4), (1, 2, 1, 4, 4)], "route .* skips the stage"),
    ],
)
def test_the_checker_names_the_rule(fields, operations, broken):
    with pytest.raises(InfeasibleError, match=broken):
        flowshop.check(Instance(**WEEKDAYS | {"processing": [[4]]} | fields), result=operations)


def test_orders_that_agree_in_pairs_can_still_lack_a_common_one():
    shop = Instance([[1, None, 1], [1, 1, None], [None, 1, 1]], jobs=["a", "b", "c"])
    rows = [("a", 1, 0), ("b", 1, 1), ("b", 2, 2), ("c", 2, 3), ("c", 3, 4), ("a", 3, 5)]
    with pytest.raises(InfeasibleError, match=r"permutation .* job c at stage 3: it overtakes job a"):
        flowshop.check(shop, result=[(job, stage, 1, start, start + 1) for job, stage, start in rows])
