"""Configuration files and overrides."""

import pytest

import twinsea
from tests.support.inputs import save
from twinsea.config import example_names

TEXT = "# 江苏\nstation:\n  name: 046042\n  utc_offset: +08:00\ninput:\n  paths: data\nfit:\n  refine: no\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_configuration_means_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    config = twinsea.load_config(save(tmp_path / "site.yaml", TEXT.replace("\n", line_end).encode(encoding)))
    assert (config.station.name, config.station.utc_offset, config.fit.refine) == ("046042", 8, False)
    assert config.input.paths == (str(tmp_path / "data"),)
    assert str(config.output_folder) == "out/site"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fit:\n  refin: true", r"line 2: fit\.refin: unknown key; did you mean fit\.refine"),
        ("fit:\n  dof: 30", r"did you mean spectrum\.dof"),
        ("station:\n  utc_offset: 80", r"line 2: station\.utc_offset: .*14"),
        ("spectrum:\n  fmin: 0.5\n  fmax: 0.1", r"line 1: spectrum: fmin \(0\.5\) must be below"),
        ("spectrum:\n  resolution: 0,01", r"line 2: spectrum\.resolution"),
        ("spectrum:\n  dof: nan", r"line 2: spectrum\.dof"),
        ("fit: {}\nfit: {}", "line 2: fit is given twice"),
        ("fit:\n\trefine: true", "line 2: .*not tabs"),
        ("input:\n  start: 13/01/2018", r"line 2: input\.start: write a time as"),
        ("- fit", "expected sections"),
    ],
)
def test_a_wrong_setting_is_told_with_file_line_and_cause(tmp_path, text, message):
    with pytest.raises(twinsea.ConfigError, match=rf"site\.yaml.*{message}"):
        twinsea.load_config(save(tmp_path / "site.yaml", text))


def test_overrides_win_and_are_checked():
    assert (
        twinsea.load_config("jiangsu2018", overrides=["station.utc_offset=-3:30"]).station.utc_offset == -3.5
    )
    with pytest.raises(twinsea.ConfigError, match=r"--set fit\.refine=maybe"):
        twinsea.load_config(overrides=["fit.refine=maybe"])


@pytest.mark.parametrize("name", example_names())
def test_each_example_loads_and_survives_being_stored(name):
    config = twinsea.load_config(name)
    assert twinsea.Config(**config.model_dump(mode="json")).model_dump() == config.model_dump()
