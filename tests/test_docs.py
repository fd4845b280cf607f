"""The manual: its references are current, its links lead somewhere, and its examples run."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import yaml

import twinsea
from tests.support import references
from tests.support.real import PROJECT
from twinsea.readers.formats import FORMAT_BY_NAME
from twinsea.schema.records import RECORD_VARIABLES

PAGES = [*sorted(PROJECT.glob("README*.md")), *sorted((PROJECT / "docs").glob("*.md"))]


STANDING_ALONE = [PROJECT / "docs/python.md", PROJECT / "docs/walk-through.md"]


def blocks(page):
    """The language and the text of each block of code."""
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text())


def follow(page, cli):
    """Do what the page says in the current folder, from top to bottom. Return how many examples ran."""
    count = 0
    names = {}
    for language, text in blocks(page):
        if language == "yaml":
            named = re.match(r"# (\S+\.yaml)", text)
            file = Path(named[1] if named else "example.yaml")
            file.write_text(text)
            twinsea.load_config(file)
        elif language == "python":
            exec(text, names)
            count += 1
        elif language == "sh":
            for line in re.findall(r"(?m)^twinsea .*", text):
                outcome = cli(*shlex.split(line, comments=True)[1:])
                assert outcome.status == 0, f"{line}\n{outcome.text}"
                count += 1
    return count


def test_the_references_are_current():
    for path, text in references.pages():
        assert path.read_text() == text, "run `make docs`"


def test_every_format_and_public_name_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    rows = " ".join(re.findall(r"(?m)^\| (.*?) \|", manual)).replace("`", "").lower()
    assert [name for name in FORMAT_BY_NAME if name.lower() not in rows] == []
    assert [name for name in RECORD_VARIABLES if f"`{name}`" not in manual] == []
    names = [name for module in (twinsea, twinsea.models, twinsea.studies) for name in module.__all__]
    assert [name for name in names if not re.search(rf"(?:[`.]|### ){name}\b", manual)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or re.search(rf"(?im)^#+ {anchor.replace('-', '[- ]')}$", target.read_text()), (
            anchor
        )


def test_the_examples_run(cli, tmp_path):
    """Page after page in one folder, as a reader would. `make` and the queue have their own tests."""
    shutil.copytree(
        PROJECT / "data-samples",
        tmp_path / "data-samples",
        ignore=lambda folder, names: [n for n in names if "." not in n],
    )
    shutil.copytree(PROJECT / "configs", tmp_path / "configs")
    part_of_the_year = ("report.enabled=false", "simulation.start=2018-06-10", "simulation.days=20")
    assert cli("run", "jiangsu2018.yaml", *(f"--set={setting}" for setting in part_of_the_year)).status == 0
    assert sum(follow(page, cli) for page in PAGES if page not in STANDING_ALONE) >= 10
    shutil.rmtree(tmp_path / "data-samples")


@pytest.mark.parametrize("page", STANDING_ALONE, ids=lambda page: page.name)
def test_a_page_that_says_so_runs_in_an_empty_folder(page, cli):
    assert follow(page, cli) >= 4


def test_init_offers_every_station_setting_that_the_walk_through_fills_in(cli, simulated_files):
    (filled_in,) = [text for language, text in blocks(STANDING_ALONE[1]) if language == "yaml"]
    assert cli("init", simulated_files, "--out", "site.yaml").status == 0
    written = Path("site.yaml").read_text()
    offered = yaml.safe_load(re.sub(r"(?m)^  # (?=\w+: )", "  ", written))
    assert list(offered["station"]) == list(yaml.safe_load(filled_in)["station"])
    assert "utc_offset" not in yaml.safe_load(written)["station"], "the files do not state their clock"
