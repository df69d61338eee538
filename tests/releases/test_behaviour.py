"""Releases with the same arithmetic that behave differently fail, until the difference is accepted."""

import gzip
import json

import pytest

import adamref
from adamref import check
from tests.support.builders import frame, model


@pytest.fixture(scope="module")
def smec(data):
    return adamref.load_model(data / "smec-f19/smec.frm"), adamref.read_bank(data / "smec-f19/bank.csv")


def assert_fails_until_accepted(tmp_path, names, *models, **options):
    result = check(*models, **options)
    assert set(result.failures) == names
    result.write_accepted(tmp_path / "accepted.txt")
    assert check(*models, **options, accept=tmp_path / "accepted.txt").passed


@pytest.mark.parametrize(
    ("old", "new"),
    [("_SJRD y = a", "_GJRD y = a"), ("_SJ_ y = a", "_S y = a + jy"), ("_G__D y = a", "_G y = a*(1 - dy) + zy*dy")],
)
def test_a_code_is_part_of_a_release(tmp_path, old, new):
    assert_fails_until_accepted(tmp_path, {"y"}, model(new), model(old), accept_equivalent=True)


def test_a_rename_whose_two_banks_disagree(tmp_path):
    models = model("y = 2*gg"), model("y = 2*g")
    options = {"old_data": frame(2020, y=[60], g=30), "accept_equivalent": True, "shocks": "g+1"}
    assert check(*models, data=frame(2020, y=[60], gg=30), **options).passed
    assert_fails_until_accepted(tmp_path, {"y", "gg"}, *models, data=frame(2020, y=[60], gg=60), **options)


@pytest.mark.parametrize(("name", "change"), [("kbfcpw", 0.05), ("dlnap", 1)])
def test_a_stored_constant_or_switch_is_part_of_a_release(tmp_path, smec, name, change):
    release, bank = smec
    changed = bank.assign(**{name: bank.get(name, 0) + change})
    assert_fails_until_accepted(tmp_path, {name}, release, release, data=changed, old_data=bank)


def test_other_revised_data_fail_nothing(smec):
    release, bank = smec
    assert check(
        release, release, data=bank.assign(tg=bank.tg + 0.01, jrfcp=0.01, u=1.01 * bank.u), old_data=bank
    ).passed


def test_two_pcim_files_bring_their_banks(data, tmp_path):
    old = data / "modelflow/pakistan-2025.pcim"
    stored = json.loads(read_pcim_text(old))
    bank = json.loads(stored["lastdf"])
    bank["PAKNECONPRVTKN_D"] = dict.fromkeys(bank["PAKNECONPRVTKN_D"], 1)
    (tmp_path / "new.pcim").write_text(json.dumps(stored | {"lastdf": json.dumps(bank)}))
    assert_fails_until_accepted(tmp_path, {"pakneconprvtkn_d"}, tmp_path / "new.pcim", old)


def read_pcim_text(path):
    content = path.read_bytes()
    return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content


@pytest.mark.parametrize(("power", "passes"), [("0.70000000001", True), ("0.700001", False)])
def test_a_tolerance_covers_rounding_in_any_number(power, passes):
    models = model(f"y = 2*x**{power}"), model("y = 2*x**0.7")
    assert check(*models, coefficient_tolerance=0.01).passed == passes
    assert not check(*models).passed


def test_a_new_helper_belongs_with_the_edit_that_reads_it(data):
    folder = data.with_name("cases") / "helper"
    result = check(folder / "new.frm", folder / "old.frm", data=folder / "bank.csv", shocks="g+10", watch="y,m")
    assert [group["equations"] for group in result.as_dict()["groups"]] == [["m"], ["c", "yd"]]
    assert "yd" not in result.multipliers[0].causes
