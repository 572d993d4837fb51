import subprocess
import sys
import textwrap

import numpy as np
import pytest

from flowshop.heuristics.common import random as chance
from flowshop.instances.kernels.jit import kernel
from flowshop.instances.kernels.layout import permutation_data
from tests.shops import ticks


@pytest.mark.parametrize(("longest", "bits"), [(65_534, 16), (65_535, 32), (2**31 - 2, 32), (2**31 - 1, 64)])
def test_the_narrowest_safe_width_is_chosen(longest, bits):
    assert permutation_data(ticks({"processing": [[1, longest - 1]]})).processing.itemsize * 8 == bits


@kernel
def _tally(state, counts):
    for _ in range(70_000):
        counts[chance.below(state, len(counts))] += 1


def test_draws_are_uniform():
    counts = np.zeros(7, int)
    _tally(chance.new_state(np.random.default_rng(0)), counts)
    assert np.abs(counts - 10_000).max() < 400


def test_the_cache_is_used_and_sees_a_change_in_a_callee(tmp_path):
    header = "from flowshop.instances.kernels.jit import kernel, routine\n"
    caller = "from flowshop.callee import inner\n@kernel\ndef outer(): return inner()"
    (tmp_path / "caller.py").write_text(header + caller)
    script = f"""
        import flowshop
        flowshop.__path__.append({str(tmp_path)!r})
        from flowshop.caller import outer
        print(outer(), len(outer.stats.cache_hits))
    """

    def run(answer):
        (tmp_path / "callee.py").write_text(f"{header}@routine\ndef inner(): return {answer}")
        return subprocess.check_output([sys.executable, "-Bc", textwrap.dedent(script)], text=True).split()

    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
