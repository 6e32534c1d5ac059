"""Which column plays which role, and so whether a table holds work orders or lives."""

from sojourn.findings import Finding, Severity, listing, refuse
from sojourn.inputs.failure_records.headers import role_of
from sojourn.inputs.failure_records.life_tables import holds_outcomes
from sojourn.inputs.failure_records.reader import FailureReader
from sojourn.inputs.failure_records.rows import BESIDE, WHERE
from sojourn.inputs.tabular.formats.table import RawTable, Roles
from sojourn.inputs.tabular.selection import Landmarks

# For each role, the kinds of header that suggest it. The first two roles are required.
WORK_ORDERS = {
    "item": ("item",),
    "failed": ("failed", "time"),
    "restored": ("restored",),
    "component": ("component",),
    "unit": ("unit",),
}
LIFE_TABLE = {
    "age": ("age", "time"),
    "failed": ("event", "failed"),
    "entry": ("entry",),
    "count": ("count",),
    "component": ("component",),
    "item": ("item",),
    "unit": ("unit",),
}


def assign_roles(table: RawTable, reader: FailureReader) -> Roles:
    """Once the study names any column, an optional role goes only to a column of the role's own name."""
    options = reader.options
    given = {role: names for role, names in options.columns if names is not None}
    roles = {
        role: tuple(table.column_index(name, f"columns.{role}", options.section) for name in names)
        for role, names in given.items()
        if names
    }
    shape = LIFE_TABLE if is_life_table(table, roles) else WORK_ORDERS
    guessed = []
    for place, (role, kinds) in enumerate(shape.items()):
        required = place < 2
        if role in roles or (role in given and not required):
            continue
        found = likeliest(table, kinds, roles)
        own_name = len(found) == 1 and role_of(table.header[found[0]]) == (role, 0)
        if len(found) == 1 and (required or own_name or not given):
            roles[role] = (found[0],)
            guessed += [] if own_name else [f"{role} from '{table.label(found[0])}'"]
        elif required:
            _refuse(role, found, shape is LIFE_TABLE, table)
        elif found and role not in ("item", "unit"):
            reader.findings.append(_unused(role, table.label(found[0])))
    if guessed:
        message = f"took {', '.join(guessed)}. Name other columns under `failures.columns` if that is wrong."
        reader.findings.append(Finding("info", "guessed_columns", message))
    if shape is LIFE_TABLE and "age" not in given and (dates := likeliest(table, ("failed",), roles)):
        message = (
            f"the file was read as a life table, with '{table.label(roles['age'][0])}' as each item's age, "
            "though this column may say when items failed. Under `failures.columns`, name it as `failed` if "
            "the rows are work orders, or else name the `age`."
        )
        reader.findings.append(
            Finding("warning", "may_be_work_orders", message, column=table.label(dates[0]))
        )
    for name in options.where:
        index = table.column_index(name, "where", options.section)
        roles[WHERE + name] = (index,)
        roles |= {BESIDE + name: (index + 1,)} if table.separator and index + 1 < len(table.header) else {}
    return roles


def is_life_table(table: RawTable, named: Roles) -> bool:
    """By the roles that the study names, or else by an age beside a `failed` that says yes or no."""
    if named.keys() & {"age", "entry", "count", "restored"}:
        return "restored" not in named
    outcomes = named.get("failed") or likeliest(table, LIFE_TABLE["failed"], named)
    return bool(likeliest(table, LIFE_TABLE["age"], named)) and any(
        holds_outcomes(table.examples(index)) or not (table.sample or likeliest(table, ("item",), {}))
        for index in outcomes
    )


def likeliest(table: RawTable, kinds: tuple[str, ...], taken: Roles) -> list[int]:
    """The free columns whose headers are the surest of these kinds."""
    used = {index for indexes in taken.values() for index in indexes}
    ranks = {
        index: (hint.role == "time", hint.rank)
        for index, header in enumerate(table.header)
        if index not in used and (hint := role_of(header.rpartition(".")[2] or header)) and hint.role in kinds
    }
    return [index for index, rank in ranks.items() if rank == min(ranks.values())]


def landmarks(roles: Roles) -> Landmarks:
    if "age" in roles:
        return Landmarks(roles["failed"][0], roles["age"][0])
    return Landmarks(roles["item"][0], roles["failed"][0], [roles["failed"]])


def _refuse(role: str, found: list[int], lives: bool, table: RawTable) -> None:
    if found:
        labels = [table.label(index) for index in found]
        raise refuse(
            "ambiguous_column",
            f"any of the columns {listing(labels)} could be `{role}`. Name one under `failures`, as in "
            f"`columns: {{{role}: {labels[0]}}}`.",
        )
    other = "" if lives else " A life table has `age` and `failed` instead."
    raise refuse(
        "missing_column",
        f"no column is known to hold `{role}`. Name it under `failures`: `columns: {{{role}: NAME}}`.{other} "
        f"The columns are {listing(map(table.label, range(len(table.header))), most=20)}.",
    )


def _unused(role: str, label: str) -> Finding:
    severity: Severity = "warning" if role in ("entry", "count") else "info"  # these two change the fit
    message = (
        f"this column is not read, but looks like `{role}`. Under `failures.columns` write "
        f"`{role}: {label}` if it is, or `{role}: []` if not."
    )
    return Finding(severity, "unused_column", message, column=label)
