"""The manual: its references are current, its links lead somewhere, and its examples run."""

import re
import shlex
import shutil

import pytest

import twinsea
from tests.support import references
from tests.support.real import PROJECT
from twinsea.readers.formats import BY_NAME
from twinsea.schema.records import RECORD_VARIABLES

PAGES = [*sorted(PROJECT.glob("README*.md")), *sorted((PROJECT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def test_the_references_are_current():
    for path, text in references.pages():
        assert path.read_text() == text, "run `make docs`"


def test_every_format_and_public_name_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    rows = " ".join(re.findall(r"(?m)^\| (.*?) \|", manual)).replace("`", "").lower()
    assert [name for name in BY_NAME if name.lower() not in rows] == []
    assert [name for name in RECORD_VARIABLES if f"`{name}`" not in manual] == []
    names = [name for module in (twinsea, twinsea.models, twinsea.studies) for name in module.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []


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
    ran = 0
    for page in PAGES:
        for text in blocks(page, "yaml"):
            named = re.match(r"# (\S+\.yaml)", text)
            (file := tmp_path / (named[1] if named else "example.yaml")).write_text(text)
            twinsea.load_config(file)
        for line in "".join(blocks(page, "sh")).splitlines():
            if line.startswith("twinsea "):
                outcome, ran = cli(*shlex.split(line, comments=True)[1:]), ran + 1
                assert outcome.status == 0, f"{line}\n{outcome.text}"
        exec("".join(blocks(page, "python")), {})
    assert ran >= 10
    shutil.rmtree(tmp_path / "data-samples")
