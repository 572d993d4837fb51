"""Damaged files of every layout end in a shop or in `InputError`, and in nothing else."""

import json
import random
from contextlib import suppress

import pytest

import flowshop
from flowshop import InputError, Instance
from tests.instances.test_formats import MATRICES, OR_LIBRARY, RELDUE, RUIZ, SSD, TAILLARD
from tests.instances.test_sheets import CLEAN
from tests.shops import ALL_TIMES, random_shop

SHOP = Instance(**random_shop(1, 3, 2, 9, [2, 1], (*ALL_TIMES, "deterioration")))
PIECES = [
    *"\n,;\t \"[]{}:-.0#'=é",
    "-1",
    "1e999",
    "null",
    "true",
    "9" * 30,
    "[]",
    "1:30",
    "Total",
    "\0",
    "\ud800",
    "1.5",
    "٣",
    "²",
    "stage",
]


def damaged(text, draw):
    for _ in range(draw.randint(1, 3)):
        at, lines = draw.randrange(len(text) + 1), text.split("\n")
        draw.shuffle(lines)
        choices = (
            text[:at] + draw.choice(PIECES) + text[at + draw.randint(0, 3) :],
            text[:at] + text[at + draw.randint(1, 9) :],
        )
        text = draw.choice([*choices * 4, text[:at], text + "\n" + lines[0], "\n".join(lines)])
    return text.encode(errors="surrogatepass")


@pytest.mark.parametrize(
    "text",
    [
        RUIZ + SSD + RELDUE,
        "3\n2\n2 3\n5 3\n2 4\n7 1\n" + MATRICES,
        TAILLARD,
        OR_LIBRARY,
        CLEAN,
        json.dumps(SHOP.to_dict()),
    ],
    ids=range(6),
)
def test_single_files(text, tmp_path):
    draw, shops = random.Random(0), 0
    for _ in range(600):
        (tmp_path / "shop").write_bytes(damaged(text, draw))
        with suppress(InputError):
            shops += isinstance(flowshop.read(f"{tmp_path}/shop:1"), Instance)
    assert 0 < shops < 600


def test_folders(tmp_path):
    SHOP.write(tmp_path / "shop")
    sheets, draw, shops = sorted((tmp_path / "shop").iterdir()), random.Random(0), 0
    for _ in range(1500):
        text = (path := draw.choice(sheets)).read_text()
        path.write_bytes(damaged(text, draw))
        with suppress(InputError):
            shops += isinstance(flowshop.read(tmp_path / "shop"), Instance)
        path.write_text(text)
    assert 0 < shops < 1500


@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
def test_results_and_plans(name, tmp_path):
    flowshop.solve(SHOP, time_limit=0).write(path := tmp_path / name)
    text, draw, results = path.read_text(), random.Random(0), 0
    for _ in range(500):
        path.write_bytes(damaged(text, draw))
        with suppress(InputError):
            results += flowshop.check(SHOP, result=path, time_limit=0).value > 0
    assert 0 < results < 500


def test_workbooks(tmp_path):
    SHOP.write(path := tmp_path / "shop.xlsx")
    data, draw, refusals = path.read_bytes(), random.Random(0), 0
    for _ in range(60):
        at = draw.randrange(len(data))
        path.write_bytes(data[:at] + draw.randbytes(2) + data[at + 2 :])
        try:
            assert flowshop.read(path).processing == SHOP.processing
        except InputError:
            refusals += 1
    assert refusals
