"""How results and messages leave: through links, within a screen, and with the right exit status."""

import os
import signal
import stat
import subprocess
import sys

import pytest

from refimpl.base.errors import InputError
from refimpl.base.periods import describe
from refimpl.cli.messages import fitted
from refimpl.formats import reading
from refimpl.formats.banks import reading as banks
from refimpl.formats.files import replacing, write_file

TABLE = "period,x\n2020,1.5\n"
posix = pytest.mark.skipif(os.name != "posix", reason="links, modes and signals as on Linux and macOS")


@pytest.fixture
def source(tmp_path):
    (tmp_path / "in.csv").write_text(TABLE)
    return tmp_path / "in.csv"


@posix
def test_a_write_through_a_link_reaches_its_target(run, tmp_path, source):
    target = tmp_path / "target.csv"
    target.write_text("old")
    target.chmod(0o640)
    (tmp_path / "link.csv").symlink_to(target)
    run("convert", source, "link.csv")
    assert target.read_text() == TABLE
    assert target.samefile(tmp_path / "link.csv")
    assert stat.S_IMODE(target.stat().st_mode) == 0o640
    assert len(list(tmp_path.iterdir())) == 3


@posix
def test_a_file_with_hard_links_is_replaced_whole(run, tmp_path, source):
    (tmp_path / "other.csv").write_text("old")
    (tmp_path / "out.csv").hardlink_to(tmp_path / "other.csv")
    run("convert", source, "out.csv")
    assert [(tmp_path / name).read_text() for name in ("out.csv", "other.csv")] == [TABLE, "old"]


@pytest.mark.parametrize("code", [5, 32])
def test_a_file_that_excel_holds(source, monkeypatch, code):
    def locked(*arguments):
        error = PermissionError(13, "Access is denied", str(source))
        error.winerror = code
        raise error

    monkeypatch.setattr(type(source), "replace", locked)
    with pytest.raises(InputError, match="Close it in Excel"):
        write_file(source, "new")
    assert [path.read_text() for path in source.parent.iterdir()] == [TABLE]


@pytest.mark.parametrize("is_windows", [True, False])
def test_on_windows_a_file_that_will_not_open_may_be_in_excel(source, monkeypatch, is_windows):
    def denied(*arguments):
        raise PermissionError(13, "Permission denied", str(source))

    monkeypatch.setattr(reading, "IS_WINDOWS", is_windows)
    monkeypatch.setattr(type(source), "open", denied)
    with pytest.raises(InputError, match="Close it in Excel" if is_windows else "Permission denied"):
        reading.read_bytes(source)


@posix
def test_links_that_lead_nowhere(tmp_path):
    (tmp_path / "new").symlink_to("target")
    write_file(tmp_path / "new", "text")
    assert (tmp_path / "target").read_text() == "text"
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="cannot be written"):
        write_file(tmp_path / "loop", "text")


@posix
@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_an_input_is_not_overwritten_under_another_name(run, tmp_path, source, link):
    getattr(tmp_path / "link.csv", link)(source)
    assert "same file as" in run("convert", source, "link.csv", status=2).output


def test_an_interrupted_write_leaves_the_old_file(source):
    with pytest.raises(KeyboardInterrupt), replacing(source) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in source.parent.iterdir()] == [TABLE]


@pytest.mark.parametrize("disguised", [False, True])
def test_ctrl_c_is_not_taken_for_differences(run, monkeypatch, source, disguised):
    def interrupted(*arguments):
        try:
            raise KeyboardInterrupt
        except KeyboardInterrupt as error:
            if disguised:
                raise ImportError("initialization failed") from error
            raise

    monkeypatch.setattr(banks, "read_banks", interrupted)
    assert run("compare", source, source, status=130).output == "Interrupted.\n"


@posix
def test_a_real_ctrl_c(tmp_path, source):
    os.mkfifo(tmp_path / "slow.csv")
    process = subprocess.Popen(
        [sys.executable, "-m", "adamref", "compare", tmp_path / "slow.csv", source],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    )
    with (tmp_path / "slow.csv").open("w"):  # it opens once the command is reading
        process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130


@posix
def test_a_closed_pipe_is_not_taken_for_differences(source):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "adamref", "compare", source, source]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (2, b"")


@pytest.mark.parametrize("middle", ["x" * 30_000, "line\n" * 100], ids=["wide", "tall"])
def test_a_long_message_keeps_its_ends_and_can_be_had_whole(monkeypatch, middle):
    message = f"The place {middle} the remedy."
    cut = fitted(message)
    assert cut.startswith("The place") and cut.endswith("the remedy.") and "ADAMREF_WHOLE_LISTS=1" in cut
    assert len(cut) < 1600 and cut.count("\n") < 20
    monkeypatch.setenv("ADAMREF_WHOLE_LISTS", "1")
    assert fitted(message) == message


@pytest.mark.parametrize("arguments", [["list"], ["convert", "a", "b", "--decimal"], ["convert", "a.csv"], []])
def test_no_error_passes_a_screen(run, arguments):
    assert len(run(*arguments, "x" * 30_000, status=2).output) < 2000


def test_a_cut_list_of_periods_gives_its_count():
    assert "2006 and 6 more (10 in all" in describe(range(2000, 2020, 2), 1)
