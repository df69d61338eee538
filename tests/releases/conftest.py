import shutil
from pathlib import Path

import pytest


@pytest.fixture
def released(tmp_path, monkeypatch):
    """Works in a copy of the files that the released version wrote."""
    shutil.copytree(Path(__file__).parents[1] / "released/check", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path
