from dataclasses import asdict
from pathlib import Path

import pytest

from mouseskull import InputError, PlanSettings, Settings, read_settings
from mouseskull.read.toml_files import as_toml, read_options
from mouseskull.ultrasound.transducer import read_transducer

EXAMPLES = Path(__file__).parents[2] / "Resources"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_settings_file_reads_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "a.toml").write_bytes(
        newline.join(["# 700 µm", 'method = "ausoms"', "band_mm = 1", ""]).encode(encoding)
    )
    assert read_settings(tmp_path / "a.toml") == Settings(method="ausoms", band_mm=1.0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("bandmm = 1", "nearest valid one is 'band_mm'"),
        ("band_mm = 7", "nearest valid value is 2"),
        ('method = "ausom"', "nearest is 'ausoms'"),
        ('band_mm = "0.7"', "must be a number"),
        ("band_mm = nan", "must be a number"),
        ("dark_pieces = 2.5", "whole number"),
        ("band_mm = 0,7", "line 1"),
        ('dorsal = "+j"\nrostral = "-j"', "one axis"),
        ('brain_method = "atlas"', "no atlases"),
    ],
)
def test_a_wrong_setting_is_named_with_its_remedy(tmp_path, text, words):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=words):
        read_settings(tmp_path / "a.toml")


def test_written_settings_read_back(tmp_path):
    settings = Settings(atlases=['C:\\mice\\"ö"'], scale=0.1)
    (tmp_path / "a.toml").write_text(as_toml(asdict(settings)), encoding="utf-8")
    assert read_settings(tmp_path / "a.toml") == settings


def test_the_example_files_are_valid_and_give_the_defaults():
    assert read_settings(EXAMPLES / "settings.toml") == Settings()
    assert read_options(PlanSettings, EXAMPLES / "plan_settings.toml") == PlanSettings()
    assert read_transducer(EXAMPLES / "transducer.toml").rings == 8
