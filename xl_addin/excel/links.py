"""How Excel stores a call to an add-in's function: as [1]!NAME(...), where 1 is a link to the add-in's file."""

from collections.abc import Iterable

from refimpl.report import xlsx

FILE_NAME = "adamref.xlam"  # users' workbooks store this name
PREFIX = "[1]!"

PART = "externalLinks/externalLink1.xml"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
# This type of link means "in XLSTART", wherever that is for the user who opens the file.
TARGET = (
    f'{DECLARATION}<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    '<Relationship Id="rId1" Type="http://schemas.microsoft.com/office/2006/relationships/xlExternalLinkPath/xlStartup"'
    f' Target="{FILE_NAME}" TargetMode="External"/></Relationships>'
)
# For each part that must mention the link: a tag that is there, and what takes its place.
MENTIONS = {
    "[Content_Types].xml": (
        "</Types>",
        f'<Override PartName="/xl/{PART}" '
        'ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"/></Types>',
    ),
    "xl/_rels/workbook.xml.rels": (
        "</Relationships>",
        f'<Relationship Id="rIdAddin" Type="{OFFICE}/externalLink" Target="{PART}"/></Relationships>',
    ),
    "xl/workbook.xml": (
        "</sheets>",
        '</sheets><externalReferences><externalReference r:id="rIdAddin"/></externalReferences>',
    ),
}


def _link(functions: Iterable[str]) -> str:
    names = "".join(f'<definedName name="{name}"/>' for name in functions)
    return (
        f'{DECLARATION}<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<externalBook xmlns:r="{OFFICE}" r:id="rId1"><sheetNames><sheetName val="Sheet1"/></sheetNames>'
        f'<definedNames>{names}</definedNames><sheetDataSet><sheetData sheetId="0"/></sheetDataSet>'
        "</externalBook></externalLink>"
    )


def with_link(workbook: bytes, functions: Iterable[str]) -> bytes:
    """An .xlsx from XlsxWriter, which writes no links, with one to these functions of the add-in."""
    parts = xlsx.parts_of(workbook)
    for name, (tag, extended) in MENTIONS.items():
        parts[name] = parts[name].replace(tag.encode(), extended.encode())
    parts[f"xl/{PART}"] = _link(functions).encode()
    parts["xl/externalLinks/_rels/externalLink1.xml.rels"] = TARGET.encode()
    return xlsx.from_parts(parts)
