"""Cores that move between the search and the proof, and tasks that threads share."""

import threading
from dataclasses import replace

import pytest

from flowshop.hybrid.auto import side_by_side
from flowshop.hybrid.balance import Balance
from flowshop.hybrid.runner import on_all_threads
from flowshop.instances.runtime.cores import Cores, Side
from flowshop.instances.runtime.tasks import run_each, run_tasks
from tests.shops import new_context, ticks

SHOP = ticks({"processing": [[5, 3], [2, 4]]})


def mean_cores(cores, value_at, bound_at, patience=100, demand=None):
    """What the proof has on the mean in the second half of ten seconds."""
    balance = Balance(cores, value_at(0), bound_at(0), patience)
    given = [balance.update(0.01, value_at(t), bound_at(t), demand or cores) for t in range(1, 1001)]
    return sum(given[500:]) / 500


def test_the_free_cores_go_to_the_side_that_closes_the_gap():
    assert mean_cores(4, lambda t: 10**6, lambda t: t) == 3
    assert mean_cores(4, lambda t: 10**6 - t, lambda t: 0) == pytest.approx(0.3, abs=0.01)
    assert mean_cores(1, lambda t: 10**6, lambda t: t) == 0.5


def test_a_stalled_search_gives_up_its_own_core_if_the_proof_can_use_it():
    assert mean_cores(2, lambda t: 10**6, lambda t: t, patience=1) == pytest.approx(1.8, abs=0.01)
    assert mean_cores(2, lambda t: 10**6, lambda t: t, patience=1, demand=1) == 1


def test_a_core_moves_only_once_its_worker_has_given_it_up():
    cores = Cores(1, for_proof=0)
    assert (cores.take_turn(Side.SEARCH, 0), cores.take_turn(Side.SEARCH, 1)) == (True, False)
    cores.allot(for_proof=1)
    assert not cores.take_turn(Side.PROOF, 0)
    assert not cores.take_turn(Side.SEARCH, 0)
    assert cores.take_turn(Side.PROOF, 0)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_tasks_that_split_are_all_done_once_while_the_cores_move(threads):
    done, searched = [], threading.Event()

    def step(numbers, worker):
        if worker.wants_split and len(numbers) > 1:
            return numbers[::2], numbers[1::2]
        done.append(numbers[0])
        return [numbers[1:]] if len(numbers) > 1 else []

    def prover(shop, context):
        assert run_tasks(context, [range(3000)], step) == []

    def searcher(shop, context):
        while not context.over():
            searched.set()
            if len(done) == 3000:
                context.shared.close()

    side_by_side(on_all_threads(searcher), [prover], SHOP, new_context(SHOP, threads=threads))
    assert (sorted(done), searched.is_set()) == (list(range(3000)), True)


def test_two_tasks_run_at_once():
    meeting, numbers = threading.Barrier(2, timeout=60), set()
    assert run_each(
        new_context(SHOP, threads=2), "ab", lambda _, number: (numbers.add(number), meeting.wait())
    )
    assert numbers == {0, 1}


def test_a_stopped_pool_returns_every_task_that_is_not_done():
    context, done = new_context(SHOP, threads=3), []

    def step(task, _):
        done.append(task)
        if task >= 10:
            context.shared.close()
        return []

    assert sorted(run_tasks(context, range(10**5), step) + done) == list(range(10**5))
    assert run_tasks(replace(context, threads=1), "ab", step) == ["a", "b"]


def test_an_error_on_any_thread_reaches_the_caller():
    meeting = threading.Barrier(2, timeout=60)

    def work(_, number):
        meeting.wait()
        return 1 / (1 - number)

    with pytest.raises(ZeroDivisionError):
        run_each(new_context(SHOP, threads=2), "ab", work)
