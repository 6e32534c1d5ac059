"""New rows of an SQL table or query, as Parquet batches in the order of a cursor column.

A place is the last cursor value, how many rows were pulled in all, and how many of them have that value.
More may come with the same value, so a pull asks for `cursor >= value` and passes over the ties that it has.
It knows them by their digests, which each batch carries in its Parquet metadata.
"""

import hashlib
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import chain, islice, pairwise, takewhile
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq
import sqlalchemy as sa

from sojourn.findings import Finding, suggestion
from sojourn.inputs.sources.batch import Batch, SourceDown, about
from sojourn.inputs.sources.connection import connected
from sojourn.inputs.sources.series import batch_name
from sojourn.study.sources import Source

BATCH_ROWS = 100_000

_TIES = b"sojourn.ties"
_CURSOR_TYPES: dict[str, Any] = {
    "int": int,
    "float": float,
    "Decimal": Decimal,
    "str": str,
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
}
Row = Sequence[Any]


class Reached(NamedTuple):
    """The place of a source's last batch, and all its batches' files, oldest first."""

    place: dict[str, Any]
    files: Sequence[Path]


def new_rows(
    name: str, source: Source, reached: Reached | None, wait_seconds: float, audit: bool
) -> Generator[Batch | Finding, None, None]:
    """With `audit` the older rows are counted too, which takes a pass over the table."""
    with connected(str(source.url_env), wait_seconds) as connection:
        table = _Table(connection, source)
        place: dict[str, Any] = reached.place if reached else {"rows": 0, "ties": 0}
        last = _CURSOR_TYPES[place["type"]](place["cursor"]) if reached else None
        known = _known_ties(reached) if reached else Counter()
        changed = table.count_missing(last, known) if reached else 0
        if changed:
            message = (
                f"{changed:,} of the last row(s) pulled have since been changed or deleted, and count as "
                f"they were. If the table was corrected or began anew, use `sojourn pull --again {name}`."
            )
            yield about(name, "warning", "source_rows_changed", message, rows=changed)
        if audit:
            yield from _audit(name, table, last, place["rows"] - place["ties"])

        rows = table.rows_from(last, known, changed)
        number, unordered = len(reached.files) if reached else 0, False
        while batch := list(islice(rows, BATCH_ROWS)):
            before, last = last, table.cursor_of(batch[-1])
            ties = list(map(_digest, table.ties(reversed(batch), last)))
            place = {
                "cursor": str(last),
                "type": type(last).__name__,
                "rows": place["rows"] + len(batch),
                "ties": len(ties) + (place["ties"] if last == before else 0),
            }
            number += 1
            unordered = unordered or table.leaves_order_open(batch)
            yield Batch(batch_name(name, number), [_parquet(table.names, batch, ties)], place, len(batch))
        if unordered:
            message = (
                f"rows share a value of '{source.cursor}', and no primary key orders them. If they are one "
                "unit's and their times do not order them either, use a cursor that is unique."
            )
            yield about(name, "warning", "cursor_ties", message)


class _Table:
    """The statements. Names from the study go through SQLAlchemy's quoting, so they never act as SQL."""

    def __init__(self, connection: sa.Connection, source: Source) -> None:
        self.connection = connection
        schema, _, table = (source.table or "").rpartition(".")
        self.rows: sa.FromClause
        if source.query is None:
            self.rows = sa.table(table, schema=schema or None).alias("pulled")
        else:  # a colon would start a parameter, and a comment at the end would take the bracket with it
            query = source.query.rstrip("; \n").replace(":", r"\:")
            self.rows = sa.text(f"{query}\n").columns().subquery("pulled")
        self.everything: sa.Select = sa.select(sa.text("*")).select_from(self.rows)
        self.names = list(connection.execute(self.everything.where(sa.false())).keys())
        wanted = str(source.cursor)
        alike = [name for name in self.names if name.casefold() == wanted.casefold()]
        if not alike:
            raise SourceDown(f"there is no column '{wanted}' for `cursor`. {suggestion(wanted, self.names)}")
        self.index = self.names.index(wanted if wanted in alike else alike[0])
        self.cursor: sa.ColumnClause = sa.column(self.names[self.index])
        key = sa.inspect(connection).get_pk_constraint(table, schema or None) if table else None
        self.key: list[str] = key["constrained_columns"] if key else []

    def cursor_of(self, row: Row) -> Any:
        value = _comparable(row[self.index])
        if type(value).__name__ not in _CURSOR_TYPES or value != value:
            raise SourceDown(f"'{self.cursor.name}' is no cursor. Choose a column of numbers, times or text.")
        return value

    def ties(self, rows: Iterator[Row], value: Any) -> Iterator[Row]:
        return takewhile(lambda row: self.cursor_of(row) == value, rows)

    def count(self, where: sa.ColumnElement[bool]) -> int:
        return self.connection.scalar(sa.select(sa.func.count()).select_from(self.rows).where(where)) or 0

    def count_missing(self, value: Any, known: Counter[bytes]) -> int:
        """How many of the known ties are no longer there as they were."""
        present: Counter[bytes] = Counter()
        for row in self._stream(self.everything.where(self.cursor == value)):
            if self.cursor_of(row) != value:  # as under a collation that ignores case: ties would recur
                raise SourceDown(f"unlike values of '{self.cursor.name}' count as equal. Use another cursor.")
            present[_digest(row)] += 1
        return (known - present).total()

    def rows_from(self, value: Any, known: Counter[bytes], changed: int) -> Iterator[Row]:
        """One statement, so that no row can slip in between the ties and the rows after them."""
        where = self.cursor.is_not(None) if value is None else self.cursor >= value
        order: list[sa.ColumnClause] = [sa.column(name) for name in self.key if name != self.cursor.name]
        rows = self._stream(self.everything.where(where).order_by(self.cursor, *order))
        for row in rows:
            if self.cursor_of(row) != value:
                yield row
                break
            if known[digest := _digest(row)]:
                known[digest] -= 1
            elif changed:  # taken for a known row in its new form, since that must not count twice
                changed -= 1
            else:
                yield row
        yield from rows

    def leaves_order_open(self, rows: Sequence[Row]) -> bool:
        return not self.key and any(a[self.index] == b[self.index] and a != b for a, b in pairwise(rows))

    def _stream(self, statement: sa.Select) -> Iterator[Row]:
        result = self.connection.execute(statement.execution_options(yield_per=10_000))
        return chain.from_iterable(result.partitions())


def _audit(name: str, table: _Table, last: Any, pulled_below: int) -> Iterator[Finding]:
    if empty := table.count(table.cursor.is_(None)):
        message = f"{empty:,} row(s) have no '{table.cursor.name}', and are not pulled until they have one."
        yield about(name, "warning", "null_cursor", message, rows=empty)
    extra = 0 if last is None else table.count(table.cursor < last) - pulled_below
    if extra > 0:
        message = (
            f"{extra:,} row(s) came late, with a '{table.cursor.name}' that had been passed, and are missing "
            f"from the results. `sojourn pull --again {name}` fetches the whole table anew."
        )
        yield about(name, "warning", "late_rows", message, rows=extra)
    elif extra < 0:
        message = f"{-extra:,} row(s) that were pulled are no longer there. They stay in the results."
        yield about(name, "info", "rows_gone", message, rows=-extra)


def _known_ties(reached: Reached) -> Counter[bytes]:
    known: Counter[bytes] = Counter()
    for file in reversed(reached.files):
        known.update(pq.read_metadata(file).metadata[_TIES].split())
        if known.total() >= reached.place["ties"]:
            break
    return known


def _comparable(value: Any) -> Any:
    """The same for the same value, whatever the session's time zone or the driver's buffer."""
    if isinstance(value, datetime) and value.tzinfo:
        return value.astimezone(UTC)
    return bytes(value) if isinstance(value, memoryview) else value


def _digest(row: Row) -> bytes:
    text = ascii([str(value) if value is not None else None for value in map(_comparable, row)])
    return hashlib.blake2b(text.encode(), digest_size=8).hexdigest().encode()


def _parquet(names: list[str], rows: Sequence[Row], ties: Sequence[bytes]) -> bytes:
    columns = [_cells(values) for values in zip(*rows, strict=True)]
    file = pa.BufferOutputStream()
    pq.write_table(pa.table(columns, names, metadata={_TIES: b" ".join(ties)}), file, compression="zstd")
    return file.getvalue().to_pybytes()


def _cells(values: Sequence[Any]) -> pa.Array:
    try:
        cells = pa.array(values)
        if not pa.types.is_nested(cells.type) and not isinstance(cells.type, pa.BaseExtensionType):
            return cells
    except (pa.ArrowException, OverflowError, TypeError):
        pass  # mixed types, as SQLite allows, or ones that Arrow lacks
    return pa.array([None if value is None else str(value) for value in values], pa.string())
