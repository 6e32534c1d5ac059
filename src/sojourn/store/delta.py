"""A table's history in Delta Lake, where a new version stores only the files whose rows changed.

Each row has a `position` in its series (see `Table.series`), which keeps the order. A data file is named by
the digest of its rows, so it is still good exactly when the rows now at its positions give its name.
"""

import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from deltalake import DeltaTable
from deltalake.exceptions import DeltaError
from deltalake.transaction import AddAction, RemoveAction

from sojourn.fingerprint import fingerprint
from sojourn.sorting import natural
from sojourn.store import parquet
from sojourn.store.disk import flush, replacing, write_bytes
from sojourn.store.hashing import digest
from sojourn.store.layout import damaged
from sojourn.tables.schema import Table

POSITION = "position"
_FILE_ROWS = 500_000
# Many tiny files would slow every later run, so now and then their rows are stored once more, together.
_TINY_ROWS = 4_096
_TINY_FILES = 64
_KEEP_FOR_EVER = {
    "delta.enableExpiredLogCleanup": "false",
    "delta.logRetentionDuration": "interval 36500 days",
    "delta.deletedFileRetentionDuration": "interval 36500 days",
}


def commit(folder: Path, table: Table, frame: pd.DataFrame) -> int:
    """Make the Delta table hold these rows, and give its version."""
    rows = _Rows(table, frame)
    schema = table.arrow_schema.append(pa.field(POSITION, pa.int64()))
    folder.mkdir(parents=True, exist_ok=True)
    if any(folder.glob("_delta_log/*.json")):
        _void_if_torn(max(folder.glob("_delta_log/*.json")))
        delta = _open(folder)
    else:
        delta = DeltaTable.create(
            folder, schema, name=table.name, description=table.description, configuration=_KEEP_FOR_EVER
        )
        for path in (_log_entry(folder, 0), folder, folder.parent):
            flush(path)
    present = _files(delta)
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        found = dict(zip(present, pool.map(lambda name: rows.still_in(folder / name), present), strict=True))
        kept = {name: index for name, index in found.items() if index is not None}
        tiny = [name for name, index in kept.items() if len(index) < _TINY_ROWS]
        for name in tiny if len(tiny) > _TINY_FILES else ():
            del kept[name]
        wanted = {*kept, *pool.map(lambda index: rows.save(index, folder), rows.batches_without(kept))}
    if wanted == set(present) and _log_entry(folder, delta.version()).stat().st_size:
        return delta.version()

    now = round(time.time() * 1000)
    actions: list[AddAction | RemoveAction] = [
        _adding(folder / name, now) for name in sorted(wanted - set(present))
    ]
    if wanted.isdisjoint(present):  # also the way to a changed schema, which changes every file's name
        delta.create_write_transaction(actions, "overwrite", schema)
    else:
        actions += [RemoveAction(name, True, now) for name in present if name not in wanted]
        delta.create_write_transaction(actions, "append", schema)
    delta.update_incremental()
    log = folder / "_delta_log"  # Delta Lake syncs neither its entry nor the checkpoint that it may add
    for path in (*log.glob(f"{delta.version():020}.*"), *log.glob("_last_checkpoint"), log):
        flush(path)
    return delta.version()


def read(folder: Path, table: Table, version: int) -> pa.Table:
    # Delta's own reader can abort the process at exit, so only the list of files is taken from it.
    try:
        if not _log_entry(folder, version).stat().st_size:  # which would pass for a commit of no change
            raise damaged(folder)
        names = _files(_open(folder, version))
        rows = pa.concat_tables(pq.ParquetFile(folder / name).read() for name in names)
    except (DeltaError, FileNotFoundError, pa.ArrowInvalid):
        raise damaged(folder) from None
    keys = [rows[POSITION].to_numpy()]
    if table.series:
        series = sorted(pc.unique(rows[table.series]).drop_null().to_pylist(), key=natural)
        ranks = pc.index_in(rows[table.series], pa.array(series, pa.string()))
        keys.append(ranks.fill_null(len(series)).to_numpy())
    return rows.take(np.lexsort(keys)).drop_columns(POSITION)


def _open(folder: Path, version: int | None = None) -> DeltaTable:
    """A checkpoint only sums up the log beside it, so one that a power cut tore is thrown away."""
    try:
        return DeltaTable(folder, version=version)
    except DeltaError:
        torn = [path for path in folder.glob("_delta_log/*.checkpoint*.parquet") if not _is_parquet(path)]
        for path in (folder / "_delta_log/_last_checkpoint", *torn):
            path.unlink(missing_ok=True)
        return DeltaTable(folder, version=version)


def _is_parquet(path: Path) -> bool:
    try:
        pq.ParquetFile(path).read()
    except (OSError, pa.ArrowInvalid):
        return False
    return True


def _void_if_torn(entry: Path) -> None:
    """A power cut can tear the last entry before any manifest pins it. Its number is not used again."""
    try:
        for line in entry.read_bytes().splitlines():
            json.loads(line)
    except ValueError:
        write_bytes(entry, b"")


def _files(delta: DeltaTable) -> list[str]:
    return pa.table(delta.get_add_actions())["path"].to_pylist()


def _log_entry(folder: Path, version: int) -> Path:
    return folder / "_delta_log" / f"{version:020}.json"


def _adding(path: Path, now: int) -> AddAction:
    statistics = json.dumps({"numRecords": pq.read_metadata(path).num_rows})
    return AddAction(path.name, path.stat().st_size, {}, now, True, statistics)


class _Rows:
    """The rows to store. A series' rows stand together. An `index` lists some rows by their places here."""

    def __init__(self, table: Table, frame: pd.DataFrame) -> None:
        self.table = table
        self.frame = frame
        self.schema = fingerprint([(column.name, column.kind) for column in table.columns])[:8]
        series = frame[table.series].astype("category").array if table.series else None
        codes = np.zeros(len(frame), np.int8) if series is None else series.codes
        self.firsts = np.flatnonzero(np.diff(codes, prepend=np.int8(-2)))
        self.lengths = np.diff(self.firsts, append=len(frame))
        names = [None if series is None or c < 0 else series.categories[c] for c in codes[self.firsts]]
        self.spans = dict(zip(names, zip(self.firsts, self.lengths, strict=True), strict=True))
        if len(self.spans) != len(self.firsts):
            raise ValueError(f"the rows of a {table.series} in {table.name} do not stand together")
        self.arrow = parquet.to_arrow(table, frame)

    def name_of(self, rows: pa.Table, positions: np.ndarray) -> str:
        return f"{self.schema}-{digest(rows, positions):016x}.parquet"

    def still_in(self, path: Path) -> np.ndarray | None:
        """Which of the rows a stored file holds, or None if any of its own has changed or gone."""
        if not path.name.startswith(self.schema) or not path.exists():
            return None
        keys = [self.table.series] if self.table.series else []
        stored = pq.ParquetFile(path, read_dictionary=keys).read([*keys, POSITION], use_threads=False)
        positions = stored[POSITION].to_numpy()
        first, length = self.spans.get(None, (0, 0))
        if keys:
            series = stored[self.table.series].combine_chunks()
            spans = np.array(
                [self.spans.get(name, (0, 0)) for name in (*series.dictionary.to_pylist(), None)]
            )
            codes = series.indices.fill_null(-1).to_numpy()
            first, length = spans[codes, 0], spans[codes, 1]
        if not (positions < length).all():
            return None
        index = first + positions
        return index if self.name_of(self.arrow.take(index), positions) == path.name else None

    def batches_without(self, kept: dict[str, np.ndarray]) -> Iterator[np.ndarray]:
        """The other rows, a file's worth at a time. A file covers one stretch of every series' history."""
        new = np.ones(len(self.frame), bool)
        for index in kept.values():
            new[index] = False
        if self.table.provisional:  # in a file of their own, so that their change rewrites little
            provisional = self.frame[self.table.provisional].to_numpy(bool)
            if (new & provisional).any():
                yield np.flatnonzero(new & provisional)
            new &= ~provisional
        files = -(-np.count_nonzero(new) // _FILE_ROWS)
        for number in range(files):
            begins, ends = (self.firsts - (-self.lengths * edge // files) for edge in (number, number + 1))
            sizes = ends - begins
            index = np.arange(sizes.sum()) + np.repeat(ends - sizes.cumsum(), sizes)
            if len(batch := index[new[index]]):
                yield batch

    def save(self, index: np.ndarray, folder: Path) -> str:
        rows = self.arrow.take(index)
        positions = index - np.repeat(
            self.firsts, np.diff(index.searchsorted(self.firsts), append=len(index))
        )
        name = self.name_of(rows, positions)
        if not (folder / name).exists():
            columns = [*map(_only_used_names, rows.columns), positions]
            with replacing(folder / name) as draft:
                parquet.write(pa.table(columns, [*rows.column_names, POSITION]), draft)
        return name


def _only_used_names(column: pa.ChunkedArray) -> pa.ChunkedArray | pa.Array:
    """A day's file would otherwise repeat the name of every file and unit there has ever been."""
    if not pa.types.is_dictionary(column.type):
        return column
    names = column.combine_chunks()
    used = names.indices.dictionary_encode()
    return pa.DictionaryArray.from_arrays(used.indices, names.dictionary.take(used.dictionary))
