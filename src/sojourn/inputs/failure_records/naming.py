"""From the records' tags and values to the study's blocks and components."""

from collections.abc import Callable, Collection, Sequence

import numpy as np
import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.inputs.failure_records.remarks import about
from sojourn.inputs.matching import nearest
from sojourn.inputs.tabular.values.categories import categorical
from sojourn.inputs.tabular.values.cells import NO_VALUE
from sojourn.inputs.tabular.values.names import fold
from sojourn.study.failures import EquipmentNames, Failures

_NAMES_SHOWN = 8


def named(
    rows: pd.DataFrame, options: Failures, names: EquipmentNames, findings: list[Finding]
) -> pd.DataFrame:
    """The rows that the study has a place for, with their `block` and `component`.

    `value` keeps what the component's cell said, for orders that name none of their block's.
    """
    rows = rows.assign(unit=_one_spelling(rows["unit"], ()), item=_one_spelling(rows["item"], options.items))
    rows = _with_blocks(rows, options, names, findings)
    return _with_components(rows, options, names, findings)


def _mapped(column: pd.Series, change: Callable[[str], str | None], blank: str | None = None) -> pd.Series:
    changed = [*map(change, column.cat.categories.tolist()), blank]
    return pd.Series(categorical(column.cat.codes.to_numpy(), changed), column.index)


def _one_spelling(column: pd.Series, declared: Collection[str]) -> pd.Series:
    """The study's, or else the first in the alphabet, so that the order of the files does not matter."""
    spellings = [*sorted(column.cat.categories.tolist(), reverse=True), *declared]
    spelt = {fold(name): name for name in spellings}
    return _mapped(column, lambda name: name if name in declared else spelt[fold(name)])


def _with_blocks(
    rows: pd.DataFrame, options: Failures, names: EquipmentNames, findings: list[Finding]
) -> pd.DataFrame:
    """Without `items` or `block`, the only block is meant, or else each tag is the name of one."""
    of_parts, lives = names.blocks_of_parts, "age" in rows
    only = options.block or (of_parts[0] if len(of_parts) == 1 and not options.items else None)
    tags = options.items or {block: block for block in of_parts}
    blocks = {fold(tag): block for tag, block in tags.items()}
    rows = rows.assign(block=_mapped(rows["item"], lambda tag: only or blocks.get(fold(tag)), only))
    unknown = rows["block"].isna()
    if lives:  # a life table speaks of components, and needs no block
        unknown &= rows["item"].notna() & bool(options.items)
    lost = rows[unknown & rows.get("failure", True)]
    remedy = "List them under `failures.items`" + ("" if options.items else ", or name their `block`")
    what = (
        f"row(s) are left out, since their tags belong to no block: {_with_nearest(lost['item'], [*tags])}. "
        f"{remedy}, if they are the plant's."
    )
    findings += about(lost, "warning", "unknown_item", what)
    return rows[~unknown]


def _with_components(
    rows: pd.DataFrame, options: Failures, names: EquipmentNames, findings: list[Finding]
) -> pd.DataFrame:
    rows = rows.assign(value=_renamed(rows["component"], options, names))
    counts = rows.get("failure", pd.Series(True, rows.index))
    # Each distinct case is decided once.
    groups = rows.assign(counts=counts).groupby(["block", "value", "has_component"], dropna=False)
    cases = groups["counts"].any().reset_index()
    found = np.full(len(cases), None)
    for block, own in cases.groupby("block", dropna=False):
        parts = names.components if pd.isna(block) else names.blocks[block]
        found[own.index] = _components_of(own, parts, names.learnt)
    rows = rows.assign(component=categorical(groups.ngroup().to_numpy(), found.tolist()))
    several = rows["block"].isin([block for block, parts in names.blocks.items() if len(parts) > 1])
    several |= rows["block"].isna() & (len(names.components) > 1)
    assumed = rows[counts & several & rows["value"].isna() & rows["component"].notna()]
    what = (
        f"row(s) name no component, and were taken for {listing(assumed['component'].unique())}, as no other "
        "has `learn`. If others' failures are among them, name the `component` under `failures.columns`."
    )
    findings += about(assumed, "warning", "assumed_component", what)
    unplaced = counts & rows["component"].isna()
    _report_unplaced(rows[unplaced], names, findings)
    return rows[~unplaced] if "age" in rows else rows


def _renamed(values: pd.Series, options: Failures, names: EquipmentNames) -> pd.Series:
    """Spelt as the study's components. One way to write an empty cell under `rename` stands for all."""
    spelt = {fold(name): name for name in names.components}
    spelt |= {fold(value): component for value, component in options.rename.items()}
    blank = next((spelt[fold(value)] for value in options.rename if fold(value) in NO_VALUE), None)

    def name_of(text: str) -> str | None:
        if text in names.components and text not in options.rename:
            return text
        return spelt.get(fold(text), blank if fold(text) in NO_VALUE else text)

    return _mapped(_one_spelling(values, [*names.components, *options.rename]), name_of, blank)


def _components_of(cases: pd.DataFrame, parts: Sequence[str], learnt: Sequence[str]) -> np.ndarray:
    """For one block's cases. A row that names no component gets one where only one can be meant."""
    silent, is_part = cases["value"].isna(), cases["value"].isin(parts)
    found = cases["value"].to_numpy(object, copy=True)
    found[~is_part] = None
    meant = parts if len(parts) == 1 else [part for part in parts if part in learnt]
    if len(meant) == 1:
        # Beside values that are not the only part's name, an empty cell may as well be one of those.
        plain = len(parts) == 1 and (is_part | silent | ~cases["counts"]).all()
        found[silent & (plain | ~cases["has_component"])] = meant[0]
    return found


def _report_unplaced(rows: pd.DataFrame, names: EquipmentNames, findings: list[Finding]) -> None:
    fate = "are left out" if "age" in rows else "count toward no component's law"
    silent, declared = rows["value"].isna(), rows["value"].isin(names.components)
    what = (
        f"row(s) {fate}, since they name none, so the rates may be too low. Name the `component` under "
        '`failures.columns`, or give empty cells one with `rename: {"-": NAME}`.'
    )
    findings += about(rows[silent], "warning", "no_component", what)
    unknown = rows[~silent & ~declared]
    what = (
        f"row(s) {fate}, since the study has no such component: "
        f"{_with_nearest(unknown['value'], names.components)}. Declare them, or use `failures.rename`."
    )
    findings += about(unknown, "warning", "unknown_component", what)
    pairs = rows.loc[declared, ["value", "block"]].drop_duplicates().itertuples(index=False)
    what = (
        f"row(s) {fate}, since their block has no such part: "
        f"{listing(f'{part} in {block}' for part, block in pairs)}. Add it to the block's `parts`."
    )
    findings += about(rows[declared], "warning", "component_not_in_block", what)


def _with_nearest(column: pd.Series, known: Sequence[str]) -> str:
    """The commonest names, each with its number of rows and the nearest known one."""
    counts = column.value_counts(dropna=False)
    counts = counts[counts > 0]
    shown = [
        f"an empty cell ({count:,})"
        if pd.isna(name)
        else f"'{name[:80]}' ({count:,}" + (f"; nearest '{nearest(name[:80], known)}')" if known else ")")
        for name, count in counts[:_NAMES_SHOWN].items()
    ]
    rest = len(counts) - len(shown)
    return ", ".join(shown) + (f" and {rest:,} more" if rest else "")
