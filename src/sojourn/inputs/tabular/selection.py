"""Which rows of a table are records: those that `where` keeps, less blanks, comments and totals."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.findings import Finding, listing
from sojourn.inputs.matching import tally
from sojourn.inputs.summary import VARIES, counted
from sojourn.inputs.tabular.formats.table import Cells, RawTable, Roles
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.values.cells import as_text, distinct, flags, is_text, matches, value_text
from sojourn.inputs.tabular.values.names import BLANKS, fold
from sojourn.inputs.tabular.vocabulary import unit_in

_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|gesamt|suma|razem|итого|合计|合計)[:.]?"
)
_STATISTIC = re.compile(r"(average|mean|count):?")  # these may as well be names
_NOTE = re.compile(r"#(?!\d|n/a|[a-z/0]+[!?])|//|```")
_RULE = re.compile(r"[-=_+:| ]*")
_UNIT_LABEL = re.compile(
    r"[(\[].*[)\]]|[hmsdy:./ t-]{4,}|utc|text|string|ts|date|time|datetime|unit|units|smp|"
)
_FOOTER_ROWS = 6


class Landmarks(NamedTuple):
    """The columns by which a record is told from a comment or a total."""

    name: int  # says what the record is about, such as a state or an item
    number: int  # holds a digit in every record: a time or a duration
    moments: Sequence[tuple[int, ...]] = ()  # those that say when it began; two are a date and its clock


class RowPlaces(NamedTuple):
    """Where the records stand in their file. Unlike the cells, this is kept until they are validated."""

    sheet: str | None
    rows: np.ndarray  # the numbers that an editor shows
    labels: dict[str, str]  # each role's headers, with any unit from the row below them
    overlong: np.ndarray  # the positions of the rows with more fields than the header


class Selection(NamedTuple):
    """The records' cells: for each role, the columns that play it."""

    roles: Roles
    cells: dict[str, list[pa.Array]]
    places: RowPlaces


def select_rows(table: RawTable, roles: Roles, landmarks: Landmarks, reader: Reader) -> Selection:
    where, section = reader.options.where, reader.options.section
    filters = {table.column_index(name, "where", section): name for name in where}
    used = sorted({index for indexes in roles.values() for index in indexes})
    cells = table.load(sorted({*used, *filters, *([0] if table.laid_out else [])}))
    labels = {index: table.label(index) for index in cells.columns}
    dated = {indexes[0]: indexes[1] for indexes in landmarks.moments if len(indexes) > 1}
    for date, clock in dated.items() if table.laid_out else ():
        cells = _with_dates_filled(cells, date, clock, reader)
    if reader.applies_where and filters and len(cells.rows):
        tested = {name: (cells.columns[index], labels[index]) for index, name in filters.items()}
        cells = cells.keep(np.logical_and.reduce(list(where_masks(tested, reader).values())))
    if "tag" in roles:
        cells = _with_tags(cells, roles["tag"][0], reader)
    cells = cells.keep(~_all_blank([cells.columns[index] for index in used if index not in dated]))
    if table.laid_out and len(cells.rows):
        cells = _only_records(cells, table, landmarks, labels, reader)
    overlong = np.flatnonzero(np.isin(cells.rows, cells.overlong) if cells.overlong else [])
    headers = {role: " + ".join(labels[index] for index in indexes) for role, indexes in roles.items()}
    columns = {role: [cells.columns[index] for index in indexes] for role, indexes in roles.items()}
    return Selection(roles, columns, RowPlaces(table.sheet, cells.rows, headers, overlong))


def _with_dates_filled(cells: Cells, date: int, clock: int, reader: Reader) -> Cells:
    """People write the date once, on the day's first row or on a row of its own."""
    dates = value_text(cells.columns[date])
    unwritten = flags(dates.is_null()) & matches(cells.columns[clock], r"\d")
    if not unwritten.any():
        return cells
    message = "clock time(s) have no date, and were given the date above them."
    row = int(cells.rows[np.argmax(unwritten)])
    reader.findings.append(counted("warning", "dates_filled_down", unwritten.sum(), message, row))
    filled = pc.if_else(unwritten, pc.fill_null_forward(dates), cells.columns[date])
    return replace(cells, columns={**cells.columns, date: pc.fill_null(filled, "")})


def where_masks(columns: Mapping[str, tuple[pa.Array, str]], reader: Reader) -> dict[str, np.ndarray]:
    """The rows that each entry of `where` keeps, given its column's cells and header."""
    masks, keep = {}, np.ones(1, bool)
    for name, (cells, label) in columns.items():
        values = reader.options.where[name]
        masks[name], seen = _among(cells, values, f"where.{name}", reader)
        if keep.any() and not (keep & masks[name]).any():
            message = f"`where` keeps no row: none has {listing(values)}. The column holds {listing(seen)}."
            reader.findings.append(
                Finding("warning", "where_keeps_nothing", message, column=label, data=VARIES)
            )
        keep = keep & masks[name]
    return masks


def _with_tags(cells: Cells, index: int, reader: Reader) -> Cells:
    if not len(cells.rows):
        return cells
    listed, seen = _among(cells.columns[index], reader.vocabulary.tags, reader.vocabulary.tags_key, reader)
    if any(fold(tag) in BLANKS for tag in seen):
        others = [column for own, column in cells.columns.items() if own != index]
        if (untagged := _all_blank([cells.columns[index]]) & ~_all_blank(others)).any():
            message = "row(s) have no tag, and were passed over. If they are records, fill it in."
            row = int(cells.rows[np.argmax(untagged)])
            reader.findings.append(counted("warning", "untagged_rows", untagged.sum(), message, row))
    if not listed.any():
        message = "the file has none of the tags in use, so it adds nothing."
        reader.findings.append(Finding("info", "other_tags", message))
    return cells.keep(listed)


def _among(column: pa.Array, values: Sequence[str], key: str, reader: Reader) -> tuple[np.ndarray, list[str]]:
    """Which cells hold one of the values that the study lists under `key`, and all that the column holds."""
    codes, texts = distinct(column)
    seen = texts.to_pylist()
    wanted, present = set(map(fold, values)), set(map(fold, seen))
    found = {value: fold(value) in present for value in values}
    reader.findings.append(tally(f"{reader.options.section}.{key}", found, seen))
    return np.array([fold(text) in wanted for text in seen], bool)[codes], seen


def _all_blank(columns: list[pa.Array]) -> np.ndarray:
    blank = np.ones(len(columns[0]), bool)
    for column in sorted(columns, key=is_text):
        if not is_text(column):
            blank &= flags(pc.is_null(column, nan_is_null=True))
        else:
            texts = as_text(column if blank.all() else column.filter(blank))
            blank[blank] = flags(pc.is_in(pc.utf8_trim_whitespace(texts), pa.array(BLANKS)))
        if not blank.any():
            break
    return blank


def _only_records(
    cells: Cells, table: RawTable, landmarks: Landmarks, labels: dict[int, str], reader: Reader
) -> Cells:
    """Drops what is plainly no record. Anything doubtful stays, to be refused as an invalid row."""
    count, name, timing = len(cells.rows), landmarks.name, landmarks.number
    marked = matches(cells.columns[0], r"^\s*(#\D|//)")
    valued = matches(cells.columns[timing], r"\d")
    marks_comments = 2 * np.count_nonzero(marked & valued) <= np.count_nonzero(valued)  # else names like #A
    suspect = ~valued | (marked & marks_comments)
    suspect[-_FOOTER_ROWS:] = True
    positions = np.flatnonzero(suspect)[-100_000:]
    texts = {index: column.take(positions).to_pylist() for index, column in cells.columns.items()}
    known = set(map(fold, reader.vocabulary.names))
    keep = np.ones(count, bool)
    doubtful: dict[int, str] = {}
    last_record = count
    for place, position in reversed(list(enumerate(positions))):
        row = {index: fold(column[place]) for index, column in texts.items()}
        filled = {index: cell for index, cell in row.items() if cell}
        at_foot = position == last_record - 1
        totalled = any(map(_TOTAL.fullmatch, filled.values()))
        whole = valued[position] and name in filled and len(filled) > 1
        if all(_RULE.fullmatch(cell) for cell in filled.values()) or all(
            cell == fold(table.header[index]) for index, cell in row.items()
        ):
            keep[position] = False
        elif _NOTE.match(row[0]) and row[0] not in known and (marks_comments or not valued[position]):
            keep[position] = False
            if whole and not row[0].startswith("# "):
                doubtful[position] = texts[0][place]
        elif (
            at_foot
            and not known & set(filled.values())
            and (totalled or not (landmarks.moments and whole))
            and _is_footer(filled, cells, position, timing)
        ):
            keep[position] = False
            if name in filled and not totalled:
                doubtful[position] = texts[name][place]
        elif (
            position < 2
            and (timing in filled or name not in filled)
            and all(_UNIT_LABEL.fullmatch(cell) or unit_in(f"in {cell}") for cell in row.values())
        ):
            keep[position] = False
            labels |= {index: f"{labels[index]} ({cell.strip('()[]')})" for index, cell in filled.items()}
        last_record -= at_foot and not keep[position]
    _report_passed_over(cells.rows, keep, doubtful, reader)
    return cells.keep(keep)


def _report_passed_over(rows: np.ndarray, keep: np.ndarray, doubtful: dict[int, str], reader: Reader) -> None:
    if not keep.all():
        message = "row(s) of comments, units, totals or repeated headers were passed over."
        reader.findings.append(
            counted("info", "other_rows", (~keep).sum(), message, int(rows[np.argmin(keep)]))
        )
    if doubtful:
        message = (
            "row(s) were passed over as comments or totals, but could be records: "
            f"{listing(sorted(set(doubtful.values())))}. If they are, declare the "
            f"`{reader.vocabulary.names_key}`, or take the # off a unit's name."
        )
        row = int(rows[min(doubtful)])
        reader.findings.append(counted("warning", "doubtful_rows", len(doubtful), message, row))


def _is_footer(filled: dict[int, str], cells: Cells, position: int, timing: int) -> bool:
    """A total, or a lone comment, in words that no row above it begins with."""
    lone = list(filled) == [0] and re.match(r"\D|\d+ (rows?|records?)\b", filled[0])
    if lone and timing != 0 and len(filled[0].split()) < 2 and not _TOTAL.fullmatch(filled[0]):
        return False  # may be a name whose time was forgotten
    if lone and timing == 0 and re.fullmatch(r"\w+\.? \d.*", filled[0]) and ":" in filled[0][-4:]:
        return False  # may be a time like Jan 5 08:00 whose name was forgotten
    for index, cell in filled.items():
        if lone or _TOTAL.fullmatch(cell) or _STATISTIC.fullmatch(cell):
            above = cells.columns[index][:position]
            return not flags(pc.starts_with(pc.utf8_trim_whitespace(above), cell, ignore_case=True)).any()
    return False
