import pytest

import adamref


@pytest.fixture
def read(tmp_path):
    """Saves text or bytes as a file, and reads it as a databank."""

    def read(content, name="bank.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return adamref.read_bank(path, **options)

    return read
