"""The add-in as it runs inside LibreOffice's own Python: the standard library only, and as old as 3.8."""

from __future__ import annotations

import functools
import json
import pickle
import struct
import subprocess
from pathlib import Path
from typing import Any

import adamref_blanks
import unohelper
from com.sun.star.lang import XServiceName
from com.sun.star.util import XModifyListener
from org.adamref import XFunctions

SERVICE = "org.adamref.Functions"
SETTINGS = json.loads(Path(adamref_blanks.__file__).with_name("settings.json").read_text("utf-8"))

# Calc keeps an error's code in the bits of a NaN.
ERRORS = {
    text: struct.unpack("<d", struct.pack("<Q", 0x7FF8000000000000 | code))[0]
    for text, code in (("#N/A", 32767), ("#VALUE!", 519), ("#NUM!", 503))
}


class Worker:
    def __init__(self) -> None:
        self.process: Any = None

    def call(self, name: str, arguments: Any) -> Any:
        if self.process is None or self.process.poll() is not None:
            self.process = subprocess.Popen(
                [SETTINGS["python"], "-E", "-P", "-m", "xl_addin.calc.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        self.process.stdin.write(pickle.dumps((name, arguments), 4))
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)


class Edits(unohelper.Base, XModifyListener):
    """Tells the survey of blank cells that a document has changed."""

    def __init__(self) -> None:
        self.watched: set[str] = set()

    def watch(self, document: Any) -> None:
        if document.RuntimeUID not in self.watched:
            self.watched.add(document.RuntimeUID)
            document.addModifyListener(self)

    def modified(self, event: Any) -> None:
        BLANKS.survey = None

    disposing = modified


WORKER, BLANKS = Worker(), adamref_blanks.Blanks(SERVICE, Edits().watch)


def _bare(argument: Any) -> Any:
    """A required argument arrives as a table even if it is one value."""
    if type(argument) is tuple and len(argument) == 1 and len(argument[0]) == 1:
        return argument[0][0]
    return argument


def compute(name: str, document: Any, *arguments: Any) -> Any:
    try:
        rows = WORKER.call(name, BLANKS.restored(document, name, tuple(map(_bare, arguments))))
    except (OSError, EOFError):
        WORKER.process = None
        rows = [["Python could not be reached. Run adamref doctor." if name == "ADAM_WHY" else "#VALUE!"]]
    BLANKS.finished()
    return tuple(tuple(ERRORS.get(cell, cell) for cell in row) for row in rows)


class Functions(unohelper.Base, XFunctions, XServiceName):
    def __init__(self, context: Any) -> None:
        for name in SETTINGS["functions"]:
            setattr(self, name, functools.partial(compute, name))

    def getServiceName(self) -> str:
        return SERVICE


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Functions, SERVICE, (SERVICE,))
