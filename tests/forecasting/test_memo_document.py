"""The two-page memo."""

import re
import subprocess
from pathlib import Path

import docx
import pytest

import adamref
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.forecasting.explanation import driving, sensitivity
from refimpl.report import plain_words
from tests.conftest import require
from tests.support.builders import frame

HOSTILE = "<w:p>{0}&\x07"


@pytest.fixture(scope="module")
def crowded(danish, tmp_path_factory):
    """With as much as a memo shows of everything."""
    old = tmp_path_factory.mktemp("memo") / "old.json"
    adamref.forecast("apr23", danish[:"2015"], until=2030, save=old)
    scenarios = {f"{HOSTILE} {i}": [f"iwbz+{i}pp@2020:", "tssyej*1.25", "pcpuxh grows 3%"] for i in range(1, 4)}
    scenarios |= {f"nr. {i}": ["fkbhw+1%", "tsuih=25%@2020:2022", "jrphk+0.01"] for i in range(6)}
    ragged = danish.assign(cpuxh=danish.cpuxh[:-2], fcpuxh=danish.fcpuxh[:-2])
    assume = ["iwbz to 4% by 2022", "fcpuxh grows 1%", "pibh+3%", "spzejh+10%"]
    return adamref.forecast("apr23", ragged, until=2030, scenarios=scenarios, assume=assume, previous=old)


def read(result, path, language="en"):
    result.write_memo(path, language=language)
    document = docx.Document(path)
    tables = [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables]
    return " ".join(
        [*(each.text for each in document.paragraphs), *(x for t in tables for row in t for x in row)]
    ), tables


@pytest.mark.parametrize("language", ["en", "da"])
def test_it_has_no_names_of_adams_and_keeps_to_two_pages(crowded, tmp_path, language, with_libreoffice):
    text, _ = read(crowded, tmp_path / "memo.docx", language)
    words = set(re.findall(r"\w+", text))
    assert HOSTILE[:-1] in text and words & {name for name in GLOSSARY if len(name) > 3} <= {"interest", "inflation"}
    assert language == "en" or not words & {"the", "of", "and", "is", "by", "from"}
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "pdf", "memo.docx"], cwd=tmp_path, check=True)
    require((tmp_path / "memo.pdf").exists(), "LibreOffice Writer is not installed")
    assert len(re.findall(rb"/Type ?/Page\b", (tmp_path / "memo.pdf").read_bytes())) == 2


def test_its_figures_are_the_forecasts(danish, tmp_path):
    result = adamref.forecast("apr23", danish, until=2023, draws=500)
    text, (figures, *_) = read(result, tmp_path / "memo.docx")
    assert f"{100 * (result['phk'][-1] / danish.phk['2018'] - 1):.0f}% from 2018 to 2023" in text
    assert figures[1][1:] == [f"{x:.1f}" for x in result.growth.phk["2019":]]
    assert figures[-2][1:] == [f"{100 * x:.0f}" for x in result.chances.phk_fall]


def test_on_steady_growth_nothing_else_drives_the_forecast():
    history = adamref.baseline("apr23", "2020:2030")
    steady, shocked = (
        driving(adamref.forecast("apr23", history, until=2036, calibrate="published", assume=assume).projection, "phk")
        for assume in ((), "iwbz+1pp")
    )
    assert {name for name, size in steady.items() if abs(size) > 0.01} == {"steady", "total"}
    assert shocked["rates"] == pytest.approx(shocked["total"] - steady["total"], abs=0.01)


def test_each_other_choice_is_a_whole_forecast(danish):
    result, slower = (adamref.forecast("apr23", danish, until=2023, growth=growth) for growth in (None, 0.005))
    assert sensitivity(result.projection, "phk")["growth"] == pytest.approx(
        100 * (slower["phk"][-1] / result["phk"][-1] - 1)
    )


def test_wages_and_a_model_file_get_a_memo_too(danish, small_model, tmp_path):
    assert "timelønnen" in read(adamref.forecast("apr23.wage", danish, until=2019), tmp_path / "wage.docx", "da")[0]
    small = adamref.forecast(small_model("_S y = x - 3"), frame(2000, y=[-1, -2] * 6, x=1), until=2014)
    assert "2012–2014" in read(small, tmp_path / "small.docx")[0]


def test_every_warning_of_a_forecast_has_its_plain_words():
    sources = (
        path.read_text(encoding="utf-8") for path in Path(plain_words.__file__).parents[1].glob("forecasting/**/*.py")
    )
    codes = {code for source in sources for code in re.findall(r'(?:warning|refusal)\(\s*"([a-z-]+)"', source)}
    assert codes - plain_words.WARNINGS.keys() == {"holes", "not-history"}  # of other jobs


def test_both_languages_take_the_same_values():
    for english, danish in (*plain_words.TEXTS.values(), *plain_words.WARNINGS.values()):
        assert sorted(re.findall(r"{\w+}", english)) == sorted(re.findall(r"{\w+}", danish))


@pytest.mark.parametrize(
    ("assume", "kept"),
    [("fcpuxh grows 1%", {"inflation"}), ("pcpuxh grows 3%", {"growth"}), ("pibh+3%", {"growth", "inflation"})],
)
def test_a_rule_that_an_assumption_overrides_has_no_sensitivity(danish, assume, kept):
    projection = adamref.forecast("apr23", danish, until=2022, assume=assume).projection
    assert sensitivity(projection, "phk").keys() & {"growth", "inflation"} == kept


def test_a_target_is_named(danish, tmp_path):
    result = adamref.forecast("apr23", danish, until=2023, target="phk-20%@2021", instrument="iwbz", draws=200)
    assert "house prices down 20% in 2021: the mortgage rate up" in read(result, tmp_path / "memo.docx")[0]


def test_a_rule_that_the_data_override_is_not_weighed(danish, tmp_path):
    projected = danish.reindex(danish.index.union(danish.index + 2))
    projected.loc["2019":, "fcpuxh"] = danish.fcpuxh["2018"] * 1.03
    result = adamref.forecast("apr23", projected, until=2020)
    assert list(sensitivity(result.projection, "phk")) == ["inflation", "rate", "slopes", "residuals"]
    assert plain_words.TEXTS["defaults"][0] not in read(result, tmp_path / "memo.docx")[0]


def test_it_counts_from_the_last_observation_and_shows_the_rate_that_was_assumed(danish, tmp_path):
    result = adamref.forecast("apr23", danish.assign(phk=danish.phk[:-1]), until=2021, assume="iwb30=1%", draws=200)
    text, (figures, drivers, *_) = read(result, tmp_path / "memo.docx")
    assert f"{100 * (result['phk'][-1] / danish.phk['2017'] - 1):.0f}% from 2017 to 2021" in text
    assert figures[-2][1:] == [f"{100 * x:.0f}" for x in result.chances.phk_fall]
    assert drivers[2][1:] == ["1.00"] * 3
