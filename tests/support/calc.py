"""A headless LibreOffice Calc with our add-in, in a profile of its own."""

import contextlib
import functools
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from unittest import mock

from xl_addin.calc import extension

SYSTEM_PYTHON = "/usr/bin/python3"


def is_available():
    tools = shutil.which("soffice") and shutil.which("unopkg") and Path(SYSTEM_PYTHON).exists()
    return bool(tools) and not subprocess.run([SYSTEM_PYTHON, "-c", "import uno"], capture_output=True).returncode


@contextlib.contextmanager
def ordinary_user():
    """unopkg installs into a profile only for an ordinary user, so under root it runs as `nobody`."""
    if os.geteuid():
        yield
        return
    import pwd

    run, nobody = subprocess.run, pwd.getpwnam("nobody")

    def as_nobody(command, **options):
        for package in (Path(word) for word in command if word.endswith(".oxt")):
            package.parent.chmod(0o755)
        return run(command, **options, user=nobody.pw_uid, group=nobody.pw_gid, cwd="/", env={"PATH": os.defpath})

    with mock.patch.object(extension.subprocess, "run", as_nobody):
        yield


@contextlib.contextmanager
def new_profile():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        yield Path(folder, "profile")


class Calc:
    def __init__(self, driver):
        self.driver = driver

    def ask(self, *command):
        print(json.dumps(command), file=self.driver.stdin, flush=True)
        answer = json.loads(self.driver.stdout.readline())
        assert "fault" not in answer, answer["fault"]
        return answer["result"]

    def __getattr__(self, command):
        return functools.partial(self.ask, command)

    def open(self, path=None):
        self.ask("open", Path(path).resolve().as_uri() if path else "private:factory/scalc")

    def read(self, sheet="", address=""):
        """An error value reads as {"error": "#N/A"}, so that it cannot be taken for text."""
        return self.ask("read", sheet, address)

    def value(self, formula, sheet="", address="CA1"):
        self.type(sheet, address, formula)
        return self.read(sheet, address)[0][0]


@contextlib.contextmanager
def running_calc():
    environment = {**os.environ, "PATH": os.defpath}  # LibreOffice must find the system's Python, not ours
    with new_profile() as profile:
        with ordinary_user():
            extension.install(profile)
        pipe = f"adamref{os.getpid()}"
        options = [
            "--headless",
            "--norestore",
            f"-env:UserInstallation={profile.as_uri()}",
            f"--accept=pipe,name={pipe};urp;",
        ]
        office = subprocess.Popen([shutil.which("soffice"), *options], env=environment, start_new_session=True)
        script = Path(__file__).with_name("calc_driver.py")
        try:
            with subprocess.Popen([SYSTEM_PYTHON, "-I", script, pipe], stdin=-1, stdout=-1, text=True) as driver:
                yield Calc(driver)
            office.wait(30)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(office.pid, 9)
