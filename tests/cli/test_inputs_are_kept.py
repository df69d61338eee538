"""No output takes the place of what it was computed from, and a private file is never open to others."""

import os
import stat

import pytest

import adamref
from refimpl.formats.files import replacing

WRITES = {
    "memo": lambda data, path: adamref.forecast("apr23", data, until=2026).write_memo(path),
    "bank": lambda data, path: adamref.forecast("apr23", data, until=2026).write_bank(path),
    "live workbook": lambda data, path: adamref.workbook(adamref.forecast("apr23", data, until=2026), path),
    "model workbook": lambda data, path: adamref.workbook("apr23", path, data=data),
    "report": lambda data, path: adamref.check("apr23.frm", "apr23", data=data).write_html(path),
}


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize("write", WRITES)
def test_a_result_never_replaces_its_data(history, tmp_path, monkeypatch, write, as_frame):
    monkeypatch.chdir(tmp_path)
    adamref.export("apr23", "apr23.frm")
    adamref.write_bank(history, "data.xlsx")
    before = (tmp_path / "data.xlsx").read_bytes()
    with pytest.raises(adamref.InputError, match="is an input"):
        WRITES[write](adamref.read_bank("data.xlsx") if as_frame else "data.xlsx", tmp_path / "data.xlsx")
    assert (tmp_path / "data.xlsx").read_bytes() == before


def test_nor_its_model(history, tmp_path):
    adamref.forecast("apr23", history, until=2026).write_bank(tmp_path / "bank.csv")
    adamref.forecast("apr23", history, until=2026).write_frml(path := tmp_path / "model.frm")
    result = adamref.forecast(adamref.load_model(path), tmp_path / "bank.csv", until=2030)
    with pytest.raises(adamref.InputError, match="is an input"):
        result.write_frml(path)


def test_an_edited_frame_may_go_back_to_its_file(history, tmp_path):
    adamref.write_bank(history, path := tmp_path / "bank.csv")
    adamref.write_bank(adamref.read_bank(path).assign(new=1.0), path)
    assert "new" in adamref.read_bank(path)


@pytest.mark.skipif(os.name != "posix", reason="Windows has access lists in place of modes")
def test_the_new_content_of_a_private_file_is_private_from_the_start(tmp_path):
    (path := tmp_path / "private.csv").touch(mode=0o600)
    with replacing(path) as temporary:
        assert stat.S_IMODE(temporary.stat().st_mode) == 0o600
        temporary.write_text("secret")
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("secret", 0o600)
