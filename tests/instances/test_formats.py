import gzip
import json
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowshop import InputError, Instance, read
from flowshop.instances.formats import files
from tests.shops import tiny_shop

TIMES = [[5, 3], [2, 4], [7, 1]]
SETUPS = [[[0, 1, 2], [3, 0, 4], [5, 6, 0]], [[0, 9, 8], [7, 0, 6], [5, 4, 0]]]
RUIZ = "3 2\n0 5 1 3\n0 2 1 4\n0 7 1 1\n"
SSD = "SSD\nM0\n0 1 2\n3 0 4\n5 6 0\nM1\n0 9 8\n7 0 6\n5 4 0\n"
RELDUE = "Reldue\n-1 9 -1 2\n4 8 -1 3\n-1 20 -1 1\n"
MATRICES = "0 1 2\n3 0 4\n5 6 0\n0 9 8\n7 0 6\n5 4 0\n"
TAILLARD = "jobs, machines, seed and bounds :\n3 2 1 0 0\ntimes :\n5 2 7\n3 4 1\n"
OR_LIBRARY = (
    "Two shops.\n"
    + "".join(f"+++\n instance {name}\n\n+++\nmade up\n{RUIZ}" for name in ("one", "Two"))
    + "+++ END"
)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="shop.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        (RUIZ, {}),
        (RUIZ + SSD, {"setups": SETUPS}),
        (
            RUIZ + SSD + RELDUE,
            {"setups": SETUPS, "release": [0, 4, 0], "due": [9, 8, 20], "weight": [2, 3, 1]}
            | {"objective": "weighted-tardiness"},
        ),
        ("3\n2\n5\t3\n2\t4\n7\t1\n", {}),
        ("3\n2\n2 3\n5 3\n2 4\n7 1\n", {"machines": [2, 3]}),
        ("3\n2\n5 3\n2 4\n7 1\n" + MATRICES, {"setups": SETUPS}),
        ("3\n2\n2 3\n5 3\n2 4\n7 1\n" + MATRICES, {"setups": SETUPS, "machines": [2, 3]}),
        (TAILLARD, {}),
        (json.dumps({"processing": TIMES}), {}),
        (json.dumps({"format": "1", "processing": [["5", "3.0"], *TIMES[1:]]}), {}),
    ],
)
@pytest.mark.parametrize(
    "save_as",
    [
        str.encode,
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: ("\n" + text.replace("\n", " \r\r")).encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
    ],
)
def test_layouts(saved, text, fields, save_as):
    assert read(saved(save_as(text))) == Instance(TIMES, name="shop", **fields)


def test_a_file_of_several(saved):
    path = saved(OR_LIBRARY)
    assert read(f"{path}:two") == read(f"{path}:2") == Instance(TIMES, name="Two")
    assert read(f"{saved(TAILLARD * 3, 'tai.txt')}:3").name == "tai:3"
    with pytest.raises(InputError, match=r"holds 2 shops: add :NUMBER \(1 to 2\) or :NAME \(one, Two\)"):
        read(path)
    with pytest.raises(InputError, match="no shop is called '3'"):
        read(f"{path}:3")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        (RUIZ[:-8], "line 3: the file ends here, after 2 of the 3 rows"),
        (RUIZ + SSD[:-6], "line 12: the file ends here, after 2 of the 3 rows of the setups of M1"),
        (RUIZ + SSD[:25], "the file ends here, before the setups of M1"),
        (RUIZ.replace("1 4", "1 -4"), "line 3: entry 4 in .*: -4 is negative"),
        (RUIZ.replace("1 4", "1"), "line 3: expected 4 numbers in .*, found 3"),
        (RUIZ.replace("1 4", "1 nan"), "line 3: entry 4 in .*: expected a number, found 'nan'"),
        (RUIZ.replace("0 2 1 4", "1 2 0 4"), "line 3: in a flow shop"),
        (RUIZ + "0 1 1 1", "line 5: expected SSD, Reldue or the end after 3 jobs"),
        (RUIZ + SSD.replace("M1", "M0"), "line 10: expected M1"),
        (RUIZ + RELDUE.replace("8", "-8"), "line 7: entry 2 in the due dates: -8 is negative"),
        ("3\n2\n5 3\n2 4\n7 1\n" + MATRICES[:-12], "after 1 of the 3 rows of the setups of stage 2"),
        (TAILLARD[:-6], "after 1 of the 2 rows"),
        ("1000000000 20\n0 1", "line 1: the shop has 1,000,000,000 jobs"),
        (gzip.compress(RUIZ.encode())[:-9], "cut short"),
        (b"\x89PNG\0\0", "not a text file"),
        ('{"processing": [[1, 2]', "line 1, column 23: not valid JSON: the file ends too early"),
        ('{"processing": [[1]], "dues": [1]}', "unknown key 'dues': did you mean 'due'"),
        ('{"processing": [[1]], "processing": [[2]]}', "'processing' is given twice"),
        ('{"format": 3, "processing": [[1]]}', "reads formats 1 and 2, and the file has 3"),
        ('{"processing": [[NaN]]}', "job 1, stage 1: expected a number"),
        ('{"due": [1]}', "'processing' is missing"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:30] if isinstance(value, str) else "bytes",
)
def test_faults_name_the_file_and_the_place(saved, content, message):
    with pytest.raises(InputError, match=rf"shop\.txt: .*{message}"):
        read(saved(content))


@given(seed=st.integers(0, 10**6))
def test_json_round_trip(tmp_path, seed):
    shop = Instance(**tiny_shop(seed), name="Müller")
    shop.write(tmp_path / "shop.json")
    assert read(tmp_path / "shop.json") == shop
    assert json.loads((tmp_path / "shop.json").read_bytes())["format"] == 1


def test_a_failed_write_leaves_the_old_file(saved, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = saved("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="no space left"):
        files.write_text(path, "new")
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_built_in_shops():
    assert [row[0] for row in read("ta001").processing[:5]] == [54, 83, 15, 71, 77]  # Taillard (1993)
    assert (len(read("ta120").jobs), len(read("ta120").stages)) == (500, 20)
    with pytest.raises(InputError, match="ta001 to ta120"):
        read("ta121")


def test_built_in_shops_equal_taillards_files(benchmarks):
    paths = sorted(
        (benchmarks / "taillard").iterdir(), key=lambda path: [*map(int, path.stem[3:].split("_"))]
    )
    for number in range(120):
        assert read(f"{paths[number // 10]}:{number % 10 + 1}") == read(f"ta{number + 1:03}")


def test_every_public_file_reads(benchmarks):
    for path in benchmarks.glob("*/*"):
        if path.parent.name not in ("taillard", "orlib"):
            shop = read(path)
            assert (max(shop.machines) > 1) == (path.parent.name == "hybrid")
            assert (shop.objective == "makespan") != (
                path.parent.name == "tardiness" or path.parent.name.endswith("due")
            )
    assert len({read(f"{benchmarks}/orlib/flowshop1.txt:{number}").name for number in range(1, 32)}) == 31
    assert read(benchmarks / "matrix/SDST10_ta001.txt") == read(benchmarks / "sdst/SDST10_ta001.txt.gz")
