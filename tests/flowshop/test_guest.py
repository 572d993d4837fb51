"""After a call the host process is as it was. A service can stop a call, and have its schedules early."""

import gc
import logging
import os
import pickle
import random
import signal
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import numba
import numpy as np
import psutil
import pytest

import flowshop
from flowshop import Instance
from flowshop.export.charts.figures import drawing, new_axes
from flowshop.instances.runtime.host import ignoring_warnings
from flowshop.instances.runtime.shared_best import SharedBest

SHOP = Instance([row[:4] for row in flowshop.read("ta021").processing[:6]])


def state_of_the_host():
    logger = logging.getLogger("flowshop")
    return {
        "threads": {thread for thread in threading.enumerate() if thread.name == "flowshop"},
        "children": {child.pid for child in psutil.Process().children()},
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count(), list(gc.callbacks)),
        "rcParams": dict(dict.items(mpl.rcParams)),
        "filters": list(warnings.filters),
        "logging": [(own.level, list(own.handlers)) for own in (logging.root, logger)],
        "signals": [signal.getsignal(number) for number in signal.valid_signals()],
        "environment": dict(os.environ),
        "path": list(sys.path),
        "random": (random.getstate(), pickle.dumps(np.random.get_state())),
        "numba": {name: value for name, value in vars(numba.config).items() if name.isupper()},
    }


def join_our_threads():
    for thread in state_of_the_host()["threads"]:
        thread.join()


CALLS = {
    "auto": lambda: flowshop.solve(SHOP, time_limit=600),
    "milp": lambda: flowshop.solve(SHOP.replace(flow="blocking"), method="milp", time_limit=600),
    "cpsat": lambda: flowshop.solve(SHOP.replace(flow="blocking"), method="cpsat", time_limit=600),
    "subtours": lambda: flowshop.solve("ta001", flow="no-wait", time_limit=600),
    "check": lambda: flowshop.check(SHOP, sequence=SHOP.jobs, time_limit=600),
    "models": lambda: (flowshop.cpsat_model(SHOP), flowshop.pyomo_model(SHOP)),
    "picture": lambda: flowshop.solve(SHOP, time_limit=0).gantt("plan.svg"),
}


@pytest.mark.parametrize("call", CALLS)
def test_a_call_leaves_the_host_as_it_was(call, tmp_path, monkeypatch, without_enumeration):
    monkeypatch.chdir(tmp_path)
    CALLS[call]()  # libraries add filters of their own when they are imported
    join_our_threads()
    before = state_of_the_host()
    CALLS[call]()
    join_our_threads()  # on a busy machine one may be later than a call waits
    assert state_of_the_host() == before


def test_the_collector_stays_the_hosts_during_a_call_and_nothing_of_the_run_lives_on(without_enumeration):
    def runs():
        gc.collect()
        return sum(issubclass(type(thing), SharedBest) for thing in gc.get_objects())

    before, seen = runs(), set()
    flowshop.solve(SHOP, time_limit=600, on_progress=lambda _: seen.add(gc.get_threshold()))
    join_our_threads()
    assert seen == {gc.get_threshold()}
    assert runs() <= before


def test_a_campaign_gives_back_the_import_path(tmp_path):
    before = list(sys.path)
    with pytest.raises(flowshop.InputError, match="cannot be loaded"):
        flowshop.bench(SHOP, methods=f"{tmp_path}/absent.py:solve", out=tmp_path / "runs.jsonl")
    assert sys.path == before


def test_a_box_plot_does_not_choose_the_hosts_backend():
    unchosen = mpl.rcsetup._auto_backend_sentinel
    before = mpl.rcParams._get("backend")
    mpl.rcParams._set("backend", unchosen)
    with drawing():
        new_axes(3, 2)[1].boxplot([1, 2, 3])
    after = mpl.get_backend(auto_select=False)
    mpl.rcParams._set("backend", before)
    assert after is None


def test_drawing_on_several_threads_keeps_the_hosts_settings():
    def draw(_):
        with drawing():
            threading.Event().wait(0.001)
            return mpl.rcParams["font.size"]

    with mpl.rc_context({"font.size": 20}):
        before = state_of_the_host()
        with ThreadPoolExecutor(4) as pool:
            assert set(pool.map(draw, range(20))) == {9}
        assert state_of_the_host() == before
        with drawing():
            mpl.rcParams["lines.linewidth"] = 7  # as another thread of the host might
        assert mpl.rcParams["lines.linewidth"] == 7


@pytest.mark.parametrize("leaving", [(0, 1), (1, 0)])
@pytest.mark.parametrize("entering", [(0, 1), (1, 0)])
def test_our_filter_goes_though_the_host_copies_the_filters_meanwhile(entering, leaving):
    before = list(warnings.filters)
    scopes = ignoring_warnings(module="flowshop"), warnings.catch_warnings()
    for index in entering:
        scopes[index].__enter__()
    for index in leaving:
        scopes[index].__exit__(None, None, None)
    assert warnings.filters == before


def test_stop_ends_a_run_whose_updates_have_their_schedules():
    stop, updates = threading.Event(), []

    def on_progress(update):
        updates.append(update)
        if update.value < updates[0].value:
            stop.set()

    result = flowshop.solve("ta051", time_limit=10**6, stop=stop, on_progress=on_progress)
    assert result.interrupted
    assert updates == result.history
    for count, update in list(enumerate(updates, 1))[:: len(updates) - 1]:
        seconds, value, bound, _ = update
        early = update.result()
        assert (early.seconds, early.value, early.bound) == (seconds, value, bound)
        assert early.history == updates[:count]
        assert flowshop.check("ta051", result=early, time_limit=0).value == value
    assert type(pickle.loads(pickle.dumps(updates[0]))) is flowshop.Progress


def test_a_stop_that_is_already_set_still_gives_a_schedule():
    stop = threading.Event()
    stop.set()
    assert flowshop.solve("ta051", time_limit=10**6, stop=stop).interrupted
    assert flowshop.check("ta051", sequence=range(1, 51), time_limit=10**6, stop=stop).interrupted


def test_an_update_of_replanning_has_the_past_and_the_changes():
    old = flowshop.solve(Instance([[4], [2]], jobs=["a", "b"]), objective="weighted-completion")
    shop = Instance([[4], [2], [1]], jobs=["a", "b", "rush"], objective="weighted-completion")
    updates = []
    flowshop.solve(shop, start=old, now=1, on_progress=updates.append)
    first, last = updates[0].result(), updates[-1].result()
    assert (first.sequence, first.value) == (["b", "a", "rush"], 2 + 6 + 7)
    assert (last.sequence, last.value, last.changes.new_jobs) == (["b", "rush", "a"], 2 + 3 + 7, ["rush"])


@pytest.mark.parametrize("stop", [True, threading.Event])
def test_a_stop_must_be_an_event(stop):
    with pytest.raises(flowshop.InputError, match="stop must be an event"):
        flowshop.solve(SHOP, stop=stop)
