from contextlib import nullcontext
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from flowshop.cli import main
from flowshop.models.enumeration import size_limits
from flowshop.models.solvers import highs_process

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def benchmarks():
    """The public benchmark files, which are other people's data and lie outside the repository."""
    folder = Path(__file__).parents[2] / "shared" / "benchmarks"
    if not folder.is_dir():
        pytest.skip("the public benchmark files are absent")
    return folder


@pytest.fixture(scope="module")
def highs_child(tmp_path_factory):
    errors = tmp_path_factory.mktemp("highs") / "errors"
    with errors.open("w+b") as file, highs_process._child(file) as child:
        yield child


@pytest.fixture
def one_highs_process(highs_child, monkeypatch):
    """Hundreds of tiny models share a process, whose start would take longer than they do.

    HiGHS keeps the threads of its first run, so these tests must all give it one.
    """
    monkeypatch.setattr(highs_process, "_child", lambda _: nullcontext(highs_child))
    monkeypatch.setattr(highs_process, "watching", lambda *_: nullcontext())
    return highs_process.HighsProcess(highs_child.stdin, highs_child.stdout)


@pytest.fixture
def without_enumeration(monkeypatch):
    """Then `auto` gives even a tiny shop to the compiled engines."""
    monkeypatch.setattr(size_limits, "fits", lambda shop: False)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder. Returns its exit status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return status, out, "".join(line for line in err.splitlines(True) if "compiling kernels" not in line)

    return run
