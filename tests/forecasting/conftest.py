import pytest

import adamref

SCENARIOS = {"rates": "iwbz+2pp", "deduction": "tsuih=25%", "taxes": ["tssyej*1.25", "spzejh+25%"]}


@pytest.fixture(scope="session")
def forecast(danish):
    return adamref.forecast("apr23", danish, until=2028, scenarios=SCENARIOS)


@pytest.fixture
def small_model(tmp_path):
    """A model file, from its statements."""

    def write(*statements):
        path = tmp_path / "small.frm"
        path.write_text("".join(f"FRML {statement};\n" for statement in statements))
        return path

    return write
