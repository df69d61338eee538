"""The Windows Python that `.ci/windows setup` makes."""

import shutil
import subprocess
from pathlib import PureWindowsPath

from tests.support.remote import ROOT, started

PREFIX = ROOT / "build/wine"
HOME = PureWindowsPath(r"C:\Søren Ærø på Fyn")
BASE_PYTHON, PYTHON, ADAMREF = (
    HOME / program for program in ("python/python.exe", "env/Scripts/python.exe", "env/Scripts/adamref.exe")
)
RUN = [ROOT / ".ci/windows", "run"]


def is_available():
    return (PREFIX / "ready").exists() and bool(shutil.which("wine"))


def local(path):
    """Where a path on drive C is, seen from here."""
    return PREFIX.joinpath("drive_c", *PureWindowsPath(path).parts[1:])


class User:
    """Someone with a profile of their own. Wine sets USERPROFILE itself, so `wine_driver` changes it from within."""

    def __init__(self, name):
        self.profile = HOME / "users" / name
        self.addin = self.profile / "AppData/Roaming/Microsoft/Excel/XLSTART/adamref.xlam"
        self.settings = self.profile / ".adamref/adamref.conf"
        shutil.rmtree(local(self.profile), ignore_errors=True)
        local(self.profile).mkdir(parents=True)

    def logged_in(self):
        """A Windows process that can run commands and play Excel's part."""
        return started([*RUN, str(PYTHON), "-m", "tests.support.wine_driver", str(self.profile)])


def registry(*arguments):
    subprocess.run([*RUN, "reg", *arguments, "/f"], check=True, capture_output=True)
