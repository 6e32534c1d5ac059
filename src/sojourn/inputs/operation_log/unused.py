"""Columns that play no role, but would change the sojourns if they did."""

from collections.abc import Iterator, Sequence

from sojourn.findings import Finding
from sojourn.inputs.operation_log.headers import TIMING, role_of
from sojourn.inputs.operation_log.roles import DATE, mostly
from sojourn.inputs.operation_log.streams import splitting
from sojourn.inputs.summary import VARIES
from sojourn.inputs.tabular.formats.table import RawTable, Roles
from sojourn.inputs.tabular.values.names import fold, skeleton
from sojourn.study.log import Log

_IDENTIFIERS = ("id", "subject", "patient", "case")
_MOST_COLUMNS = 40


def unused_columns(roles: Roles, table: RawTable, log: Log) -> Iterator[Finding]:
    used = {index for indexes in roles.values() for index in indexes}
    guessed = not any(getattr(log.columns, role) for role in TIMING)
    seen = set()
    for index in range(len(table.header)):
        if index in used or table.header[index] in log.where:
            continue
        doubt = _doubt(index, roles, table, log) or (guessed and _doubt_of_times(index, roles, table))
        if doubt and doubt[0] not in seen:
            seen.add(doubt[0])
            yield Finding(
                "warning", doubt[0], f"this column is not used. {doubt[1]}", column=table.label(index)
            )
    if "unused_unit" not in seen and "unit" not in roles and log.columns.unit is None and not log.unit_from:
        yield from _unused_unit(
            [index for index in range(len(table.header)) if index not in used], roles, table, log
        )


def _unused_unit(unused: Sequence[int], roles: Roles, table: RawTable, log: Log) -> Iterator[Finding]:
    """The first column that splits a log of events into streams, judged from the file's first rows."""
    if not unused or "time" not in roles or not roles.get("state"):
        return
    rows = [row for row in table.sample if len(row) >= len(table.header)]
    for name, values in log.where.items():
        index, wanted = table.column_index(name, "where", log.section), set(map(fold, values))
        rows = [row for row in rows if fold(row[index]) in wanted]
    states, times = ([" ".join(row[i] for i in roles[role]) for row in rows] for role in ("state", "time"))
    for index in unused[:_MOST_COLUMNS]:
        names = [row[index] for row in rows]
        if (split := splitting(names, states, times)) and split.sure:
            message = (
                f"this column is not used, but splits the rows into streams: {split.reason}. If it says "
                f"whose row each is, write `unit: {table.label(index)}` under `log.columns`, or transitions "
                "are counted between them. If not, write `unit: []`."
            )
            data = {"streams": len(set(names)), "rows": len(rows), **VARIES}
            yield Finding("warning", "unused_unit", message, column=table.label(index), data=data)
            return


def _doubt(index: int, roles: Roles, table: RawTable, log: Log) -> tuple[str, str] | None:
    header = skeleton(table.header[index])
    if header == "censored" and "next_state" not in roles and log.columns.next_state is None:
        return "unused_censoring", "To mark a sojourn as censored, leave it empty in a `next_state` column."
    if header in _IDENTIFIERS and "unit" not in roles and log.columns.unit is None and not log.unit_from:
        cells = table.examples(index)
        if 1 < len(set(cells)) <= 0.8 * len(cells):
            return "unused_unit", (
                f"If it says whose row each is, write `unit: {table.label(index)}` under `log.columns`, "
                "or transitions are counted between them. If not, write `unit: []`."
            )
    return None


def _doubt_of_times(index: int, roles: Roles, table: RawTable) -> tuple[str, str] | None:
    role = next((role for role in ("time", "start") if role in roles), None)
    if role and len(roles[role]) == 1 and not mostly(table.examples(roles[role][0]), _is_calendar_time):
        hint = role_of(table.header[index])
        if hint and hint.role == "date" and mostly(table.examples(index), DATE.search):
            clock = table.label(roles[role][0])
            return "unused_times", (
                f"'{clock}' is read as plain numbers. If it is the time of day, "
                f"write `{role}: [{table.label(index)}, {clock}]` under `log.columns`."
            )
    # Intervals read without their start or end would lose their gaps.
    hint = role_of(table.header[roles["time"][-1]]) if role == "time" else None
    incomplete = role is None or (hint is not None and hint.role == "start")
    if incomplete and mostly(table.examples(index), lambda cell: DATE.search(cell) and ":" in cell):
        missing = "end" if role else "start"
        return "unused_times", (
            f"If it is each row's {missing}, name it as `{missing}` under `log.columns`, "
            "or gaps between rows go unseen."
        )
    return None


def _is_calendar_time(cell: str) -> bool:
    """A date, a clock or an epoch number."""
    return bool(DATE.search(cell)) or ":" in cell or (cell[:9].isdigit() and len(cell) > 8)
