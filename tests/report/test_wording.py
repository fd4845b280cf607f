"""The Chinese catalogue, and tables.xlsx."""

import pickle
import re
import string
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
import yaml
from fontTools.ttLib import TTFont

from tests.support import inputs
from tests.support.catalogue import wanted
from tests.support.inputs import save
from tests.support.runs import command, run, summary
from twinsea import wording
from twinsea.config.loading import setting_names
from twinsea.core.messages import Message, about
from twinsea.parsing.reading import Defects, at_line

MATRICES = ("scatter", "rose", "persistence")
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


def test_no_translation_names_a_setting():
    keys = "|".join(re.escape(name) for name in setting_names() if "." in name)
    chinese = wording.catalogue("zh").values()
    assert [text for text in chinese if re.search(rf"{keys}|rao_[a-z]+\b(?!}})|\{{setting\}}", text)] == []


def test_the_catalogue_holds_no_template_that_the_code_has_lost():
    assert [text for text in wording.catalogue("zh").keys() - set(wanted()) if fields(text)] == []


def test_a_message_is_translated_by_its_values_and_a_users_name_stays():
    defect = Defects()
    defect.note(Message("rows with {code} for no value", code=-999), 2, at_line(8))
    message = about("damaged lines", defect.sentences()[0])  # A file's name that is also a text of ours.
    assert message == "damaged lines: rows with -999 for no value: 2, first at line 8"
    with wording.speaking("zh"):
        for copy in (message, pickle.loads(pickle.dumps(message))):
            assert wording.translated(copy) == "damaged lines：以 -999 表示缺测的行：2，首次出现在第 8 行"


def test_messages_are_translated_from_the_cache_and_from_a_stored_run(cli):
    lines = inputs.ndbc().split("\n")
    lines[7] = lines[7][:60]
    save(Path("{a}.txt"), "\n".join(lines))
    settings = ("report.enabled=true", "workability.operations=[{name: '{x}', hours: 1, limits: {wind: 9}}]")

    def has_both_in_chinese():
        page = Path("out/report.html").read_text()
        return "1，首次出现在第 8 行" in page and "{x}：" in page and "the records lack" not in page

    assert cli(*command("{a}.txt", "out", *settings)).status == 0
    assert not has_both_in_chinese()
    assert cli("report", "out", "--language", "zh").status == 0
    assert has_both_in_chinese()
    assert cli(*command("{a}.txt", "out", *settings, "report.language=zh")).status == 0
    assert summary(Path("out"))["stages"]["ingest"]["reused"] == 1
    assert has_both_in_chinese()


def test_the_summary_that_a_program_gets_is_plain_data(tmp_path):
    results = run(save(tmp_path / "a.txt", inputs.ndbc()[:-300]), tmp_path / "out")
    assert results.summary["inputs"][0]["defects"]
    assert yaml.safe_load(yaml.safe_dump(results.summary)) == summary(results.out)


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
    assert len(book.sheetnames) == len(["basis", *({*results.tables} - {"workable_hours"}), *MATRICES])
    cells = [cell for sheet in book.worksheets[1:] for row in sheet for cell in row]
    assert not any(
        cell.data_type == "f" or re.search(r"[a-z]{3} [a-z]{2}|_", str(cell.value)) for cell in cells
    )
    storm, work = (
        {head.value: cell.value for head, cell in zip(*book[name][1:2], strict=True)}
        for name in ("大浪过程", "可作业率")
    )
    assert storm["Hm0 (m)"] == pytest.approx(results.tables["storms"]["hm0"][0])
    assert storm["时间 (UTC)"] == results.tables["storms"]["time"][0]
    assert (work["作业"], work["月份"], work["数据来源"]) == ("=SUM(A1)", datetime(2018, 1, 1), "模拟")
