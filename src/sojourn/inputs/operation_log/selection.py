"""Which rows of a table are records: those that `where` keeps, less blanks, comments and totals."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.findings import Finding, listing
from sojourn.inputs.operation_log.headers import TIMING
from sojourn.inputs.operation_log.roles import Roles, column_index
from sojourn.inputs.summary import VARIES, counted
from sojourn.inputs.tabular.formats.table import Cells, RawTable
from sojourn.inputs.tabular.values.cells import as_text, distinct, flags, is_text, matches, value_text
from sojourn.inputs.tabular.values.durations import unit_in
from sojourn.inputs.tabular.values.names import BLANKS, fold
from sojourn.inputs.tabular.values.reader import Reader

_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|gesamt|suma|razem|итого|合计|合計)[:.]?"
)
_STATISTIC = re.compile(r"(average|mean|count):?")  # these may as well be states
_NOTE = re.compile(r"#(?!\d|n/a|[a-z/0]+[!?])|//|```")
_RULE = re.compile(r"[-=_+:| ]*")
_UNIT_LABEL = re.compile(
    r"[(\[].*[)\]]|[hmsdy:./ t-]{4,}|utc|text|string|ts|date|time|datetime|unit|units|smp|"
)
_FOOTER_ROWS = 6


@dataclass(frozen=True)
class Selection:
    """The records' cells, and each column's header with any unit from the row below it."""

    cells: Cells
    labels: dict[int, str]


def select_rows(table: RawTable, roles: Roles, reader: Reader) -> Selection:
    filters = {column_index(name, table, "log.where"): values for name, values in reader.log.where.items()}
    used = sorted({index for indexes in roles.values() for index in indexes})
    cells = table.load(sorted({*used, *filters, *([0] if table.laid_out else [])}))
    labels = {index: table.label(index) for index in cells.columns}
    dated = {
        indexes[0]: indexes[1]
        for role, indexes in roles.items()
        if role in ("time", "start") and len(indexes) > 1
    }
    for date, clock in dated.items() if table.laid_out else ():
        cells = _with_dates_filled(cells, date, clock, reader)
    for index, values in filters.items():
        cells = _where(cells, index, values, labels[index], reader)
    cells = cells.keep(~_all_blank([cells.columns[index] for index in used if index not in dated]))
    if table.laid_out and len(cells.rows):
        cells = _without_furniture(cells, table, roles, labels, reader)
    return Selection(cells, labels)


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


def _where(cells: Cells, index: int, values: tuple[str, ...], label: str, reader: Reader) -> Cells:
    codes, texts = distinct(cells.columns[index])
    wanted, seen = set(map(fold, values)), texts.to_pylist()
    kept = cells.keep(np.array([fold(text) in wanted for text in seen], bool)[codes])
    if len(cells.rows) and not len(kept.rows):
        message = f"`where` keeps no row: none has {listing(values)}. The column holds {listing(seen)}."
        reader.findings.append(Finding("warning", "where_keeps_nothing", message, column=label, data=VARIES))
    return kept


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


def _without_furniture(
    cells: Cells, table: RawTable, roles: Roles, labels: dict[int, str], reader: Reader
) -> Cells:
    """Drops what is plainly no record. Anything doubtful stays, to be refused as an invalid row."""
    count = len(cells.rows)
    timing = next(roles[role] for role in TIMING if role in roles)[-1]
    marked = matches(cells.columns[0], r"^\s*(#\D|//)")
    valued = matches(cells.columns[timing], r"\d")
    marks_comments = 2 * np.count_nonzero(marked & valued) <= np.count_nonzero(valued)  # else names like #A
    suspect = ~valued | (marked & marks_comments)
    suspect[-_FOOTER_ROWS:] = True
    positions = np.flatnonzero(suspect)[-100_000:]
    texts = {index: column.take(positions).to_pylist() for index, column in cells.columns.items()}
    states = set(map(fold, (*reader.state_names, *reader.log.rename)))
    state, timed = roles["state"][0], bool(roles.keys() & {"time", "start"})
    keep = np.ones(count, bool)
    doubtful: dict[int, str] = {}
    last_record = count
    for place, position in reversed(list(enumerate(positions))):
        row = {index: fold(column[place]) for index, column in texts.items()}
        filled = {index: cell for index, cell in row.items() if cell}
        at_foot = position == last_record - 1
        totalled = any(map(_TOTAL.fullmatch, filled.values()))
        whole = valued[position] and state in filled and len(filled) > 1
        if all(_RULE.fullmatch(cell) for cell in filled.values()) or all(
            cell == fold(table.header[index]) for index, cell in row.items()
        ):
            keep[position] = False
        elif _NOTE.match(row[0]) and row[0] not in states and (marks_comments or not valued[position]):
            keep[position] = False
            if whole and not row[0].startswith("# "):
                doubtful[position] = texts[0][place]
        elif (
            at_foot
            and not states & set(filled.values())
            and (totalled or not (timed and whole))
            and _is_footer(filled, cells, position, timing)
        ):
            keep[position] = False
            if state in filled and not totalled:
                doubtful[position] = texts[state][place]
        elif (
            position < 2
            and (timing in filled or state not in filled)
            and all(_UNIT_LABEL.fullmatch(cell) or unit_in(f"in {cell}") for cell in row.values())
        ):
            keep[position] = False
            labels.update(
                {index: f"{labels[index]} ({cell.strip('()[]')})" for index, cell in filled.items()}
            )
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
            f"{listing(sorted(set(doubtful.values())))}. If they are, declare the `states`, "
            "or take the # off a unit's name."
        )
        row = int(rows[min(doubtful)])
        reader.findings.append(counted("warning", "doubtful_rows", len(doubtful), message, row))


def _is_footer(filled: dict[int, str], cells: Cells, position: int, timing: int) -> bool:
    """A total, or a lone remark, in words that no row above it begins with."""
    lone = list(filled) == [0] and re.match(r"\D|\d+ (rows?|records?)\b", filled[0])
    if lone and timing != 0 and len(filled[0].split()) < 2 and not _TOTAL.fullmatch(filled[0]):
        return False  # may be a state or a unit whose time was forgotten
    if lone and timing == 0 and re.fullmatch(r"\w+\.? \d.*", filled[0]) and ":" in filled[0][-4:]:
        return False  # may be a time like Jan 5 08:00 whose state was forgotten
    for index, cell in filled.items():
        if lone or _TOTAL.fullmatch(cell) or _STATISTIC.fullmatch(cell):
            above = cells.columns[index][:position]
            return not flags(pc.starts_with(pc.utf8_trim_whitespace(above), cell, ignore_case=True)).any()
    return False
