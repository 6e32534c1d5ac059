"""JSON and JSON Lines. Nested objects become columns named like `fault.level`."""

import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import compress, islice, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa

from sojourn import limits
from sojourn.findings import listing
from sojourn.inputs.tabular.formats.table import (
    SAMPLE_ROWS,
    Cells,
    RawTable,
    grid_table,
    limit_rows,
    size,
    too_large,
    unreadable,
)
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.vocabulary import Vocabulary

# Numbers stay as written, to be read with the rest of their column.
_decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda _: None, strict=False).decode
_COMMENT = r"//[^\n]*|/\*.*?\*/|^```\w*"
_STRING = r'("(?:[^"\\]|\\.)*")'
_BATCH = 20_000
_Path = tuple[str, ...]  # the keys that lead to a value


def looks_like_json(data: bytes) -> bool:
    return re.match(rb'(\s|//[^\n]*\n|```\w*)*+(\{\s*["}/]|\[\s*([{\[/]|\]\s*$))', data[:4096]) is not None


def json_table(data: bytes, reader: Reader) -> RawTable:
    lines = list(islice(_lines(data), 2))
    if len(lines) == 2 and len(lines[0][1]) < limits.LINE_BYTES and _is_whole(lines[0][1]):
        limit_rows(data.count(b"\n"))
        records: Iterable[tuple[int, Any]] = ((number, _parse(line, number)) for number, line in _lines(data))
        listed = lines[0][1].startswith("[")
    else:
        if len(data) > limits.WHOLE_DOCUMENT_BYTES:
            raise too_large(
                f"is one JSON document (not JSON Lines) of over {size(limits.WHOLE_DOCUMENT_BYTES)}"
            )
        found = _records(_parse(data.decode(), 1), reader.vocabulary)
        records, listed = enumerate(found, 1), bool(found) and isinstance(found[0], list)
    if listed:
        rows = [(number, [_text(cell) for cell in _as(list, row, number)]) for number, row in records]
        return grid_table(partial(iter, rows), reader)
    return _keyed_table(records)


def _lines(data: bytes) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.TextIOWrapper(io.BytesIO(data), "utf-8"), 1):
        if (text := line.strip()) and not text.startswith(("//", "```")):
            yield number, text.removesuffix(",")


def _is_whole(line: str) -> bool:
    try:
        _decode(line)
    except (ValueError, RecursionError):
        return False
    return True


def _parse(text: str, first_line: int) -> Any:
    try:
        try:
            return _decode(text)
        except json.JSONDecodeError:
            # People leave comments and closing commas in files that they edit by hand.
            for extra in (_COMMENT, r",(?=\s*[\]}])"):
                text = re.sub(f"(?sm){_STRING}|{extra}", lambda m: m[1] or "\n" * m[0].count("\n"), text)
            return _decode(text)
    except json.JSONDecodeError as error:
        message = f"this is not valid JSON ({error.msg}). If the file was cut short, export it again."
        raise unreadable(message, row=first_line + error.lineno - 1) from None
    except RecursionError:
        raise unreadable("this JSON nests too deeply to be a table. Export a flat list.") from None


def _records(document: Any, vocabulary: Vocabulary) -> list[Any]:
    """The rows of a document: a list, a list or like lists inside an object, or an object of columns."""
    if isinstance(document, list):
        return _unnested(document, vocabulary)
    values = list(document.values())
    names = document.get("columns")
    rows = next((document[key] for key in ("data", "rows", "values") if key in document), None)
    if isinstance(names, list) and isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        header = [
            _text(name.get("name", name.get("text")) if isinstance(name, dict) else name) for name in names
        ]
        return [dict(zip(header, row, strict=False)) for row in rows]
    lists = dict(_lists(document, ()))
    if len(lists) > 1:
        lists = {path: rows for path, rows in lists.items() if path[-1] not in ("fields", "columns")}
    if len(lists) > 1 and (labelled := _labelled(lists, vocabulary)):
        return labelled
    if len(lists) > 1:
        paths = listing(map(".".join, lists), most=5)
        raise unreadable(f"this JSON holds several lists ({paths}). Export the list of records alone.")
    if lists:
        return _unnested(next(iter(lists.values())), vocabulary)
    if values and all(isinstance(value, list) and len(value) == len(values[0]) for value in values):
        return [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
    if values and all(isinstance(value, dict) for value in values):
        if all(key.isdigit() for key in values[0]):
            return [{name: column.get(key) for name, column in document.items()} for key in values[0]]
        return values
    return [] if [] in values or not values else [document]


def _labelled(lists: dict[_Path, list[Any]], vocabulary: Vocabulary) -> list[Any]:
    """Lists of like records, one for each machine, as one list. A further column has each list's name."""
    rows = [row for own in lists.values() for row in own]
    firsts = [own[0] for own in lists.values()]
    # Of a path like machines/P1/events, the name is the step that differs from list to list.
    differs = [len(set(steps)) > 1 for steps in zip_longest(*lists)]
    names = [" ".join(compress(path, differs)) for path in lists]
    if all(isinstance(row, list) for row in rows) and len(set(map(len, firsts))) == 1:
        return [[name, *row] for name, own in zip(names, lists.values(), strict=True) for row in own]
    if not all(isinstance(row, dict) for row in rows) or len(set.intersection(*map(set, firsts))) < 2:
        return []
    hints = map(vocabulary.role_of, firsts[0])
    column = "list" if any(hint and hint.role == "unit" for hint in hints) else "unit"
    return [{column: name, **row} for name, own in zip(names, lists.values(), strict=True) for row in own]


def _unnested(records: list[Any], vocabulary: Vocabulary) -> list[Any]:
    """An object for each machine, with a list of its timed records, gives a row for each record."""

    def timed(record: Any) -> bool:
        hints = map(vocabulary.role_of, record if isinstance(record, dict) else ())
        return any(hint and hint.role in vocabulary.timing_roles for hint in hints)

    if not records or not all(isinstance(record, dict) for record in records) or timed(records[0]):
        return records
    keys = [key for key, value in records[0].items() if isinstance(value, list) and value and timed(value[0])]
    if len(keys) != 1 or not all(isinstance(record.get(keys[0]), list) for record in records):
        return records
    return [{**record, keys[0]: inner} for record in records for inner in record[keys[0]]]


def _lists(node: dict[str, Any], path: _Path) -> Iterator[tuple[_Path, list[Any]]]:
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _lists(value, (*path, key))
        elif isinstance(value, list) and value and isinstance(value[0], dict | list):
            yield (*path, key), value


def _as(kind: type, record: Any, number: int) -> Any:
    if not isinstance(record, kind):
        raise unreadable("this record is not like the others. Correct or remove it.", row=number)
    return record


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else ""


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, str]:
    cells = {}
    for key, value in record.items():
        if isinstance(value, dict):
            cells.update(_flat(value, f"{prefix}{key}."))
        else:
            cells[prefix + key] = value if isinstance(value, str) else _text(value)
    return cells


def _keyed_table(records: Iterable[tuple[int, Any]]) -> RawTable:
    batches: list[dict[str, pa.Array]] = []
    numbers: list[np.ndarray] = []
    keys: dict[str, None] = {}
    sample: list[dict[str, str]] = []
    remaining = iter(records)
    while batch := list(islice(remaining, _BATCH)):
        rows = [_flat(_as(dict, record, number)) for number, record in batch]
        own = dict.fromkeys(key for row in rows for key in row)
        keys |= own
        if len(keys) > limits.COLUMNS // 10:
            raise too_large(f"has over {limits.COLUMNS // 10:,} different keys")
        batches.append({key: pa.array([row.get(key) for row in rows], pa.string()) for key in own})
        numbers.append(np.array([number for number, _ in batch], np.int32))
        sample = sample or rows[:SAMPLE_ROWS]
    header = tuple(keys)

    def column(key: str) -> pa.Array:
        sized = zip(batches, numbers, strict=True)
        return pa.concat_arrays([batch.get(key, pa.nulls(len(rows), pa.string())) for batch, rows in sized])

    def load(indexes: Sequence[int]) -> Cells:
        return Cells({index: column(header[index]) for index in indexes}, np.concatenate(numbers))

    return RawTable(header, lambda: [[row.get(key, "") for key in header] for row in sample], load)
