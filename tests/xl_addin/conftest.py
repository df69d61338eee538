import sys

import pytest

from tests.support.remote import started
from xl_addin.workbooks.self_test import write_self_test


@pytest.fixture(scope="session")
def xlwings_server():
    with started([sys.executable, "-m", "tests.support.windows_xlwings"]) as server:
        yield server


@pytest.fixture(scope="session")
def self_test_file(tmp_path_factory):
    write_self_test(path := tmp_path_factory.mktemp("self_test") / "self_test.xlsx")
    return path
