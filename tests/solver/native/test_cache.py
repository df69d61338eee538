"""The cache holds code that will be run."""

import os
import stat

import pytest

from refimpl.solver.native import cache, kernel, machine

only_posix = pytest.mark.skipif(os.name == "nt", reason="Windows has no such permissions")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def file(folder):
    assert cache.kept(b"key", lambda: b"first") == b"first"
    (file,) = folder.iterdir()
    return file


def again(key=b"key"):
    return cache.kept(key, lambda: b"anew")


def test_code_is_kept_under_its_key(file):
    assert (again(), again(b"other")) == (b"first", b"anew")


@pytest.mark.parametrize("spoil", [lambda old: old[:-1], lambda old: old[:-1] + b"X", lambda old: b""])
def test_a_damaged_file_is_replaced(file, spoil):
    file.write_bytes(spoil(file.read_bytes()))
    assert again() == b"anew"
    assert cache.kept(b"key", lambda: b"third") == b"anew"


def test_code_for_another_key_is_not_taken(file, folder):
    again(b"other")
    (other,) = set(folder.iterdir()) - {file}
    other.write_bytes(file.read_bytes())
    assert again(b"other") == b"anew"


@only_posix
def test_it_is_private(file, folder):
    assert [stat.S_IMODE(path.stat().st_mode) for path in (folder, file)] == [0o700, 0o600]


@only_posix
@pytest.mark.parametrize("doubt", ["open file", "open folder", "link", "owner"])
def test_what_others_could_have_written_is_not_run(file, folder, doubt, monkeypatch):
    if doubt == "link":
        file.symlink_to(file.rename(folder.parent / "elsewhere"))
    elif doubt == "owner":
        monkeypatch.setattr(os, "geteuid", lambda: file.stat().st_uid + 1)
    else:
        (file if doubt == "open file" else folder).chmod(0o777)
    assert again() == b"anew"


def test_without_a_folder_it_compiles(folder):
    folder.write_text("in the way")
    assert again() == b"anew"


def test_old_files_go(folder):
    for number in range(20):
        again(bytes([number]))
    assert len(list(folder.iterdir())) == cache.MOST_FILES


def test_a_second_kernel_is_loaded_and_another_processor_gets_its_own(folder, monkeypatch):
    host = machine.host()
    kernel.Kernel(host)
    monkeypatch.setattr(machine, "object_code", lambda *_: 1 / 0)
    assert kernel.Kernel(host).solve_loop
    with pytest.raises(ZeroDivisionError):
        kernel.Kernel(host._replace(features=""))
