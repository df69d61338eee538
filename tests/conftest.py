import json
import math
import os
import signal
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import adamref
from refimpl.cli import adamref as command
from tests.support import calc as libreoffice
from tests.support import wine

SHARED = Path(__file__).parents[2] / "shared"

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=3000)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Where the system heeds this variable, the tests leave the user's cache alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


def pytest_configure():
    """A shell starts a background job with Ctrl-C ignored, and some tests press it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """In parallel, a file's tests stay together. So do the files that share Wine, or the workbooks that Calc locks."""
    hosts = {
        item.path: host for item in items for host in ("with_wine", "with_libreoffice") if host in item.fixturenames
    }
    for item in items:
        item.add_marker(pytest.mark.xdist_group(hosts.get(item.path, item.path.stem)))


def require(present, reason):
    """Skips a test that lacks what it needs, or fails it where .ci/run has promised everything."""
    if not present:
        (pytest.fail if os.environ.get("ADAMREF_REQUIRE_ALL") == "1" else pytest.skip)(reason)


@pytest.fixture(scope="session")
def data():
    require((SHARED / "data").is_dir(), "the outside data in ../shared/data are not there")
    return SHARED / "data"


@pytest.fixture(scope="session")
def spec(data):
    return data.with_name("spec")


@pytest.fixture(scope="session")
def danish_file(data):
    return data / "denmark/annual.csv"


@pytest.fixture(scope="session")
def danish(danish_file):
    return adamref.read_bank(danish_file)


@pytest.fixture(scope="session")
def jul17x_file(data):
    return data / "adam-jul17/jul17x.frm"


@pytest.fixture(scope="session")
def cases(data):
    return json.loads((data / "gekko/cases.json").read_text())


@pytest.fixture(scope="session")
def history():
    from refimpl.simulation.constructed.history import constructed_history

    return constructed_history().frame()


@pytest.fixture(scope="session")
def with_libreoffice():
    require(libreoffice.is_available(), "LibreOffice Calc and python3-uno are not installed")


@pytest.fixture(scope="session")
def calc(with_libreoffice):
    with libreoffice.running_calc() as running:
        yield running


@pytest.fixture(scope="session")
def with_wine():
    require(wine.is_available(), "Windows Python under Wine is not set up: run `.ci/windows setup`")


@pytest.fixture(params=["numpy", "native"])
def each_engine(request, monkeypatch):
    """Makes "auto" mean one engine and then the other."""
    monkeypatch.setattr("refimpl.solver.backends.NATIVE_START", math.inf if request.param == "numpy" else 0)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke
