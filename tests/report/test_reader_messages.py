"""What the readers say of a file can be said in Chinese."""

import ast
import re
from pathlib import Path

import pytest

from tests.support import inputs
from tests.support.inputs import save
from tests.support.runs import run, summary
from twinsea import wording

PACKAGE = Path(wording.__file__).parents[1]
# Their errors stop a run, so no report repeats them.
NOT_REPORTED = (PACKAGE / "readers" / "rao", PACKAGE / "ingest" / "long_series.py")
TAKES_A_MESSAGE = re.compile(r"InputError|Question|(?!log\.).*\.(error|question)|.*defects\.note\w*")

# Each file's content, and some words of the reason why it is left out.
UNUSABLE = {
    "a.mat": ("MATLAB 5.0", "导出为 CSV 表格"),
    "b.csv": ("time,Hs (m),Hs (m)\n2018-01-31 06:00,1,2\n2018-01-31 07:00,2,3\n", "表示同一要素"),
    "c.csv": ("time,Hs (kg)\n2018-01-31 06:00,1\n2018-01-31 07:00,2\n", "请在配置中"),
    "d.csv": ("Hs (m),Tp (s)\n1.1,7.5\n1.2,8.5\n", "没有时间列"),
    "e.nc": ("CDF\x01\x00\x00", "NetCDF 文件不完整"),
}


def plain_texts(path):
    """The lines on which an error, question or defect is given a string literal or an f-string."""
    for call in ast.walk(ast.parse(path.read_text())):
        if isinstance(call, ast.Call) and call.args and TAKES_A_MESSAGE.fullmatch(ast.unparse(call.func)):
            text = call.args[0]
            if isinstance(text, ast.Constant | ast.JoinedStr | ast.BinOp):
                yield f"{path.relative_to(PACKAGE)}:{text.lineno}"


def test_no_error_question_or_defect_is_given_plain_text():
    paths = [path for folder in ("readers", "parsing", "ingest") for path in (PACKAGE / folder).rglob("*.py")]
    reported = [path for path in paths if not any(map(path.is_relative_to, NOT_REPORTED))]
    assert reported
    assert [place for path in reported for place in plain_texts(path)] == []


@pytest.fixture(scope="module")
def stored_summary(tmp_path_factory):
    folder = tmp_path_factory.mktemp("in")
    save(folder / "good.txt", inputs.ndbc())
    for name, (content, _) in UNUSABLE.items():
        save(folder / name, content)
    return summary(run(folder, tmp_path_factory.mktemp("out")).out)


@pytest.mark.parametrize("name", UNUSABLE)
def test_the_reason_why_a_file_is_left_out_is_wholly_chinese(stored_summary, name):
    reasons = {Path(file["path"]).name: file["reason"] for file in stored_summary["left_out"]}
    with wording.speaking("zh", stored_summary["messages"]):
        chinese = wording.translated(reasons[name])
    _, expected = UNUSABLE[name]
    without_headings = re.sub(r"'[^']*'", "", chinese)
    assert expected in chinese
    assert re.findall(r"\b[a-z]{3,}", without_headings, re.ASCII) == []
