"""Measures a zipped workbook before it is opened, since its reader cannot survive running out of memory."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO

from sojourn import limits
from sojourn.inputs.tabular.formats.table import size, too_large

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_SHARED_TEXT = re.compile(rb't="s"[^>]*><(?:\w+:)?v>(\d+)')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[ />])([^>]*)>")


def check_size(data: bytes) -> None:
    """A sheet is read as a full rectangle, so one far cell in a tiny file could exhaust memory."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith((".xml", ".bin"))]
        if sum(member.file_size for member in members) > limits.WORKBOOK_BYTES:
            raise too_large(f"unpacks to over {size(limits.WORKBOOK_BYTES)}")
        cells = 0
        for member in members:
            if "worksheets/" in member.filename or member.filename == "content.xml":
                with archive.open(member) as stream:
                    cells += (_ods_cells if member.filename == "content.xml" else _xlsx_cells)(stream)
        if cells > limits.SHEET_CELLS:
            raise too_large(f"spans over {limits.SHEET_CELLS:,} cells (is a stray one far from the table?)")
        if _shared_bytes(archive, cells) > limits.WORKBOOK_BYTES:
            raise too_large(f"unpacks to over {size(limits.WORKBOOK_BYTES)} of text")


def _whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := stream.read(2**22):
        head, bracket, tail = (rest + chunk).rpartition(b"<")
        rest = (bracket + tail)[:4096]
        yield head
    yield rest


def _xlsx_cells(stream: IO[bytes]) -> int:
    width = height = 0
    for chunk in _whole_tags(stream):
        found = _FILLED_CELL.findall(chunk)
        for letters in {letters for letters, _ in found}:
            width = max(width, sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])))
        height = max(height, max((int(row) for _, row in found), default=0))
        if width * height > limits.SHEET_CELLS:
            break
    return width * height


def _ods_cells(stream: IO[bytes]) -> int:
    total = width = height = row = column = 0
    for chunk in _whole_tags(stream):
        for tag, attributes in _ODS_TAG.findall(chunk):
            repeated = re.search(rb'-repeated="(\d+)"', attributes)
            count = int(repeated[1]) if repeated else 1
            if tag == b"table":
                total, width, height, row = total + width * height, 0, 0, 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value-type" in attributes:
                    width, height = max(width, column), row
    return total + width * height


def _shared_bytes(archive: zipfile.ZipFile, cells: int) -> int:
    """Each cell gets its own copy of a text that the file holds once. An upper bound, where that is low."""
    if "xl/sharedStrings.xml" not in archive.namelist():
        return 0
    ends = [end.end() for end in re.finditer(rb"</(?:\w+:)?si>", archive.read("xl/sharedStrings.xml"))]
    lengths = [end - start for start, end in zip([0, *ends], ends, strict=False)]
    if (bound := cells * max(lengths, default=0)) <= limits.WORKBOOK_BYTES:
        return bound
    total = 0
    for name in archive.namelist():
        if "worksheets/" in name:
            with archive.open(name) as stream:
                used = (int(index) for chunk in _whole_tags(stream) for index in _SHARED_TEXT.findall(chunk))
                total += sum(lengths[index] for index in used if index < len(lengths))
    return total
