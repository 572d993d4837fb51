"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import flowshop

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh|json)\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_examples(page, command):
    shutil.copytree(ROOT / "examples", "examples")
    for language, text in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(text, {})
        elif language == "json":
            Path("example.json").write_text(text)
            assert flowshop.read("example.json").jobs
        else:
            for line in re.findall(r"^flowshop (.*)", text, re.MULTILINE):
                hurry = " --time-limit 0.2" * line.startswith("solve")
                status, _, err = command(
                    *shlex.split(re.sub(r"--time-factor \d+", "--time-factor 1", line) + hurry)
                )
                assert status == 0, err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text()):
        assert (page.parent / path).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / path).read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_readmes_output_is_real(command):
    shown = re.search(
        r"```text\n(plant: .*?)^seconds", (ROOT / "README.md").read_text(), re.DOTALL | re.MULTILINE
    )
    assert command("solve", ROOT / "examples/plant.xlsx", "--time-limit", 600)[1].startswith(shown[1])
