"""The Chinese catalogue, and tables.xlsx."""

import re
import string
from datetime import datetime

import openpyxl
import pytest
from fontTools.ttLib import TTFont

from tests.support.catalogue import wanted
from tests.support.runs import run
from twinsea import wording

OPERATIONS = [{"name": "=SUM(A1)", "hours": 6, "limits": {"hm0": 1.2}}]


def fields(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name}


def test_every_text_has_a_translation_that_the_font_can_draw():
    chinese = wording.catalogue("zh")
    assert [text for text in wanted() if not chinese.get(text)] == []
    assert [text for text, said in chinese.items() if not fields(said) <= fields(text)] == []
    assert {letter for letter in "".join(chinese.values()) if letter >= "\u3000"} <= {
        *map(chr, TTFont(wording.FONT).getBestCmap())
    }


def test_a_readers_message_is_retold():
    with wording.speaking("zh"):
        assert (
            wording.retold("rows with -999 for no value: 2, first at line 8")
            == "以 -999 表示缺测的行：2，首次出现在第 8 行"
        )


@pytest.mark.filterwarnings("error:Glyph")
def test_a_chinese_run_has_no_english_sentence_and_a_workbook_of_real_values(simulated_files, tmp_path):
    results = run(
        simulated_files, tmp_path, report={"language": "zh"}, workability={"operations": OPERATIONS}
    )
    page = re.sub(
        r"(?s)<(script|style)\b.*?</\1>|<[^>]*>|wind (speed|direction) \(\S+",
        " ",
        (tmp_path / "report.html").read_text(),
    )
    assert re.findall(r"\b[a-z]{2,} [a-z]{2,}\b", page) == []
    assert "尚未经中国工程师审阅" in page
    book = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    assert len(book.sheetnames) == len({*results.tables} - {"workable_hours"})
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(
        cell.data_type == "f" or re.search(r"[a-z]{3} [a-z]{2}|_", str(cell.value)) for cell in cells
    )
    storm, work = (
        {head.value: cell.value for head, cell in zip(*book[name][1:2], strict=True)}
        for name in ("大浪过程", "作业率")
    )
    assert storm["Hm0 (m)"] == pytest.approx(results.tables["storms"]["hm0"][0])
    assert storm["时间 (UTC)"] == results.tables["storms"]["time"][0]
    assert (work["作业"], work["月份"], work["数据来源"]) == ("=SUM(A1)", datetime(2018, 1, 1), "模拟")
