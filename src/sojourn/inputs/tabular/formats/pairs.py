"""Lines like `time|key|value|key|value`, as MTConnect adapters write them, with a row for each pair."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.inputs.tabular.formats.table import SAMPLE_ROWS, Cells, RawTable, limit_rows, unreadable
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.values.cells import matches

_HEADER = ("time", "tag", "value")
_CHUNK_BYTES = 2**24


def pairs_table(data: bytes, reader: Reader) -> RawTable:
    separator = reader.options.separator or "|"
    if data.strip() and separator.encode() not in data:
        raise unreadable(
            f"`layout: pairs` reads lines like time{separator}key{separator}value, and this file has none. "
            f"Set `separator` under `{reader.options.section}`, or remove `layout`."
        )
    data = data if b"\n" in data else data.replace(b"\r", b"\n")

    def load(indexes: Sequence[int]) -> Cells:
        chunks: list[Cells] = []
        start, line = 0, 1
        while start < len(data) or not chunks:
            end = data.find(b"\n", start + _CHUNK_BYTES) + 1 or len(data)
            chunks.append(_pairs(data[start:end], separator, line))
            start, line = end, line + data.count(b"\n", start, end)
            limit_rows(sum(len(chunk.rows) for chunk in chunks))
        columns = {index: pa.concat_arrays([chunk.columns[index] for chunk in chunks]) for index in indexes}
        return Cells(columns, np.concatenate([chunk.rows for chunk in chunks]))

    def first_rows() -> list[tuple[str, ...]]:
        columns = _pairs(data[: data.find(b"\n", 2**16) + 1 or len(data)], separator, 1).columns.values()
        return list(zip(*(column[:SAMPLE_ROWS].to_pylist() for column in columns), strict=True))

    return RawTable(_HEADER, first_rows, load, separator=separator)


def _pairs(data: bytes, separator: str, first_line: int) -> Cells:
    lines = pc.split_pattern(pa.array([data.decode()]), "\n").flatten()
    fields = pc.split_pattern(lines, separator)
    offsets = fields.offsets.to_numpy()
    counts = (np.diff(offsets) - 1) // 2
    counts[matches(lines, r"^\s*[*#]")] = 0  # the protocol's own commands, and comments
    line = np.repeat(np.arange(len(lines), dtype=np.int32), counts)
    keys = offsets[line] + 1 + 2 * (np.arange(len(line)) - np.repeat(np.cumsum(counts) - counts, counts))
    cells = pc.utf8_trim(fields.flatten(), ' "\r')
    columns = {index: cells.take(places) for index, places in enumerate((offsets[line], keys, keys + 1))}
    return Cells(columns, line + first_line)
