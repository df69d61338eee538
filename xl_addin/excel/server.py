"""The Python that Excel starts. Its name is written into every built add-in.

It imports little until it can report a failure: it has no window, so the reason goes to a file that the VBA reads.
"""

import contextlib
import importlib
import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

ANSI = "mbcs" if sys.platform == "win32" else "cp1252"  # how VBA reads a text file
# xlwings loads these if it can, for converters that we do not use. They would take most of the time to start.
XLWINGS_EXTRAS = ("pandas", "matplotlib", "PIL", "plotly", "polars")
ONLY_LOAD = "only-load"  # in place of a class id


def start_log() -> Path:
    return Path(os.environ["USERPROFILE"], ".adamref", "start.log")


@contextlib.contextmanager
def _hidden(*packages: str) -> Iterator[None]:
    """Within the block, these seem not to be installed."""
    absent = [name for name in packages if name not in sys.modules]
    sys.modules.update(dict.fromkeys(absent))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in absent:
            del sys.modules[name]


def serve(class_id: str) -> None:
    try:
        os.chdir(sys.prefix)  # Excel's current folder may be a workbook's: read nothing there, and do not lock it
        warnings.simplefilter("ignore")  # ADAM_WHY collects them
        with _hidden(*XLWINGS_EXTRAS):
            com_server = importlib.import_module("xlwings.com_server")
        importlib.import_module("xl_addin.excel.calls")
        if class_id != ONLY_LOAD:
            com_server.serve(class_id)
    except Exception as error:
        start_log().write_text(f"{type(error).__name__}: {error}\n", ANSI, "replace")
        raise


if __name__ == "__main__":
    serve(sys.argv[1])
