"""Tells a file's format from its content, and unpacks it within the limits."""

import bz2
import codecs
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import pyarrow as pa

from sojourn import limits
from sojourn.findings import listing, refuse
from sojourn.inputs.tabular.formats.columnar import parquet_table
from sojourn.inputs.tabular.formats.delimited import delimited_table
from sojourn.inputs.tabular.formats.encoding import to_utf8
from sojourn.inputs.tabular.formats.json_records import json_table, looks_like_json
from sojourn.inputs.tabular.formats.markup import markup_tables
from sojourn.inputs.tabular.formats.pairs import pairs_table
from sojourn.inputs.tabular.formats.table import RawTable, limit_rows, size, too_large, unreadable
from sojourn.inputs.tabular.formats.workbook import workbook_tables
from sojourn.inputs.tabular.reader import Reader

_PARQUET, _ZIP, _OLD_EXCEL = b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PACKED: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_FORMATS = "delimited text, xlsx, xls, ods, JSON, JSON Lines or Parquet"


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Turns what libraries raise on a damaged or huge file into a refusal."""
    try:
        yield
    except MemoryError:
        raise refuse(
            "log_too_large", "this file does not fit in memory. Split it into several files."
        ) from None
    except (
        OSError,
        EOFError,
        UnicodeError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
        pa.ArrowException,
    ) as error:
        reason = getattr(error, "strerror", None) or str(error).partition("\n")[0][:200]
        message = f"this file cannot be read ({reason}). If it is damaged or cut short, export it again."
        raise unreadable(message) from None


def open_tables(path: Path, reader: Reader) -> list[RawTable]:
    """The tables in a file: one, or a workbook's sheets. Each format is recognized here."""
    if path.stat().st_size > limits.FILE_BYTES:
        raise too_large(f"is over {size(limits.FILE_BYTES)}")
    with path.open("rb") as file:
        magic = file.read(8)
    if magic.startswith(_PARQUET):
        return [parquet_table(path)]
    data = _content(path, magic)
    if data.startswith(_PARQUET):
        return [parquet_table(data)]
    if data.startswith((_ZIP, _OLD_EXCEL)):
        return workbook_tables(data, reader)
    unknown = unreadable(f"this is not a kind of file that can be read. Export it as {_FORMATS}.")
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:2000])) > 100 and not utf16:
        raise unknown
    text, findings = to_utf8(data, reader)
    if text.startswith((b"%PDF", b"\0\0\0\0", b"SQLite format")):
        raise unknown
    if reader.pairs:
        tables = [pairs_table(text.removesuffix(b"\x1a"), reader)]
    elif looks_like_json(text):
        tables = [json_table(text, reader)]
    elif re.match(rb"(?i)\s*<(\?xml|!doctype|html|table|head|meta|body|div|style)", text[:1000]):
        tables = markup_tables(text, reader)
    else:
        tables = [delimited_table(text.removesuffix(b"\x1a"), reader)]
    for table in tables:
        table.findings.extend(findings)
    return tables


def _content(path: Path, magic: bytes) -> bytes:
    for mark, opener in _PACKED.items():
        if magic.startswith(mark):
            return _unpack(partial(opener, path))
    if magic.startswith(_ZIP):
        with zipfile.ZipFile(path) as archive:
            if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                return _unpack(partial(archive.open, _only_member(archive)))
    if path.stat().st_size > limits.UNPACKED_BYTES:
        raise too_large(f"is over {size(limits.UNPACKED_BYTES)} and not Parquet")
    return path.read_bytes()


def _only_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [
        m for m in archive.infolist() if not m.is_dir() and not PurePosixPath(m.filename).name.startswith(".")
    ]
    if len(members) != 1:
        names = listing(member.filename for member in members) or "no file"
        raise unreadable(f"this archive holds {names}. Unpack it first.")
    if members[0].flag_bits & 1 or members[0].compress_type not in (0, 8, 12, 14):
        raise unreadable("this archive has a password or a rare compression. Unpack it first.")
    return members[0]


def _unpack(opener: Callable[[], Any]) -> bytes:
    """Measured first, without keeping anything, since a small file can unpack to any size."""
    total = lines = 0
    with opener() as stream:
        while chunk := stream.read(2**22):
            total, lines = total + len(chunk), lines + (chunk.count(b"\n") or chunk.count(b"\r"))
            if total > limits.UNPACKED_BYTES:
                raise too_large(f"unpacks to over {size(limits.UNPACKED_BYTES)}")
            if total > limits.WHOLE_DOCUMENT_BYTES + lines * limits.LINE_BYTES:
                raise too_large(
                    f"unpacks to over {size(limits.WHOLE_DOCUMENT_BYTES)} without ending its lines"
                )
            limit_rows(lines)
    with opener() as stream:
        return stream.read(total)
