"""Bytes into text."""

import pytest

from refimpl.formats.reading import decode


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", ["Kø", "§", "Ærø;2020\nx;1", "år;€ pr. m²\n2020;–1,5\n"])
def test_short_danish_texts(text, encoding):
    assert decode(text.replace("\n", "\r\n").encode(encoding)) == text


def test_a_byte_that_windows_lacks_loses_no_text():
    assert decode(b"// \x9d\ny = x") == "// \x9d\ny = x"
