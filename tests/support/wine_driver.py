"""Runs on Windows Python, and does for the VBA interpreter what Windows does for Excel."""

import datetime
import os
import subprocess
import sys
from pathlib import Path

import pythoncom
import win32api
import win32con
import win32process
from win32com.client import VARIANT

from tests.support.remote import serve
from xl_addin.excel import probe


def _variant(value):
    """A date, and an array of one or two dimensions, in the form that VBA sends."""
    if isinstance(value, tuple):
        return tuple(map(_variant, value))
    return value.replace(tzinfo=datetime.UTC) if isinstance(value, datetime.datetime) else value


class Windows:
    def __init__(self, profile):
        self.dll, self.server = None, None
        self.set_environment(
            {
                "USERPROFILE": profile,
                "APPDATA": rf"{profile}\AppData\Roaming",
                "LOCALAPPDATA": rf"{profile}\AppData\Local",
            }
        )

    def set_environment(self, variables):
        os.environ.update(variables)

    def change_folder(self, folder):
        os.chdir(folder)

    def run(self, *command):
        done = subprocess.run(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, "PYTHONIOENCODING": "utf-8"},
            encoding="utf-8",
            errors="replace",
        )
        return done.returncode, done.stdout

    def environ(self, name):
        return os.environ.get(name, "")

    def lines(self, path):
        return Path(path).read_text("mbcs").splitlines()

    def delete(self, path):
        Path(path).unlink()

    def load_library(self, path):
        self.dll = probe.load(Path(path))

    def activate(self, command, mode):
        self.server = probe.activate(self.dll, command, mode)

    def call(self, module, function, arguments):
        # Without VARIANT, pywin32 would join arguments of one shape into an array of more dimensions.
        wrapped = [VARIANT(pythoncom.VT_VARIANT, _variant(value)) for value in arguments]
        return probe.call(self.server, module, function, wrapped)

    def windowless_pythons(self):
        """The ids of the processes that run the real pythonw.exe, and not a virtual environment's launcher."""
        found = set()
        for pid in win32process.EnumProcesses():
            try:
                process = win32api.OpenProcess(win32con.PROCESS_QUERY_INFORMATION | win32con.PROCESS_VM_READ, 0, pid)
                program = Path(win32process.GetModuleFileNameEx(process, None))
            except win32api.error:
                continue
            if program == Path(sys.base_prefix, "pythonw.exe"):
                found.add(pid)
        return found

    def end_server(self):
        """Has the server that this process started exit, as if it had crashed."""
        self.server._FlagAsMethod("Exec")
        self.server.Exec("import os; os._exit(1)")


if __name__ == "__main__":
    serve(Windows(sys.argv[1]))
