"""`sojourn history` and `sojourn diff`."""

from pathlib import Path
from typing import Any

import pyarrow as pa

from sojourn.models.registry import HEADLINE_MODELS, MAINTAINED
from sojourn.report.formats import cell_text
from sojourn.report.move_text import label, marked, noted
from sojourn.report.quantities import chance, short_span
from sojourn.store.changes import compare
from sojourn.store.layout import Store
from sojourn.store.moves import Move
from sojourn.store.reading import StoredTables
from sojourn.store.versions import load_version
from sojourn_pipelines.commands.show import print_rows
from sojourn_pipelines.folders import study_folder
from sojourn_pipelines.terminal import grid, say

_MEANS = [f"{model.name}_mean" for model in HEADLINE_MODELS if model != MAINTAINED]
_AS_MAINTAINED = [
    f"{MAINTAINED.name}_availability",
    "outages_a_year",
    "outage_method",
    f"{MAINTAINED.name}_mean",
]


def show_history(folder: Path, format: str) -> None:
    store = Store(study_folder(folder))
    rows = StoredTables(store, load_version(store)).published("headline")
    versions = [load_version(store, number) for number in rows["version"].to_pylist()]
    for name in ("code_version", "seed", "study_sha256", "changes"):
        rows = rows.append_column(name, pa.array([getattr(version, name) for version in versions]))
    if format == "table":
        figures = _AS_MAINTAINED if rows["leading_model"][-1].as_py() == MAINTAINED.name else _MEANS
        if rows["outlook_probability"].null_count < len(rows):
            rows = rows.append_column("outlook", pa.array(map(_outlook, rows.to_pylist())))
            figures = ["outlook_as_of", "outlook", *figures]
        rows = rows.select(["version", "created_at", "files", "sojourns", *figures, "errors", "changes"])
    print_rows(rows, format)


def _outlook(top: dict[str, Any]) -> str:
    if top["outlook_probability"] is None:
        return "none"
    period = short_span(top["outlook_period"], top["lifetime_unit"])
    return (
        "down"
        if top["down_now"]
        else f"{chance(top['outlook_probability'], top['outlook_method'])} in {period}"
    )


def show_diff(folder: Path, before: int | None, after: int | None) -> None:
    store = Store(study_folder(folder))
    new = load_version(store, after)
    if before is None and new.number == 1:
        say("There is only version 1, so nothing to compare.")
        return
    old = load_version(store, new.number - 1 if before is None else before)
    both = StoredTables(store, old), StoredTables(store, new)
    changes = compare(*both)
    say(f"Version {old.number} ({old.created_at}) to version {new.number} ({new.created_at})\n\nInputs")
    for change in changes.inputs or ("the same",):
        say(f"  {change}")
    if changes.condition:
        say("\n  ".join(["\nThe plant now", *changes.condition]))
    if not changes.moves:
        say("\nThe main figures are the same.")
        return
    header = ("Figure", f"version {old.number}", f"version {new.number}", "change")
    say("\n" + grid(header, map(_cells, changes.moves), (False, True, True, True)))
    if any("simulated" in set(each["headline"].iloc[-1].filter(like="_method").dropna()) for each in both):
        say("\nSome figures are simulated, so a small move may be chance. `sojourn show` has their errors.")


def _cells(move: Move) -> tuple[str, ...]:
    values = zip((move.before, move.after), (move.unit_before, move.unit), move.bounds, strict=True)
    texts = (
        marked(f"{cell_text(value)} {unit and unit + 's'}".strip(), bound) if value == value else "-"
        for value, unit, bound in values
    )
    return (
        f"{label(move)} ({move.model.name})" if move.model else label(move),
        *texts,
        noted("" if move.relative is None else f"{move.relative:+.2%}", move),
    )
