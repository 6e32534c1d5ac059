"""Drafts components, blocks and states from the names in failure records."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from sojourn.inputs.onboarding.study_text import as_yaml, commented
from sojourn.inputs.tabular.values.cells import NO_VALUE
from sojourn.inputs.tabular.values.names import fold
from sojourn.study import ASSUMED_STRUCTURE
from sojourn.study.equipment import NOTHING

_MOST_COMPONENTS = 30  # beyond which a column is more like free text
_MOST_TAGS = 500  # that are worth listing under `items`
_NOT_NOTHING = f"{NOTHING} block"  # as no block may have that name
# What tells the copies of one block apart: the A of P-101A or of `Pump A`, or else a closing number.
_COPY = re.compile(r"(?i)(?<=\d)[a-z]$|(^|[\W_]+)[a-z]$|[\W_]*\d+$")


class Equipment(NamedTuple):
    keys: dict[str, object]  # `items` or `block`, for the `failures` section
    lines: list[str]
    assumptions: list[str]


def draft_equipment(records: pd.DataFrame, states: Sequence[str]) -> Equipment:
    """`records` are a delivery's."""
    lives = "age" in records
    rows = records if lives else records[records["failure"]]
    rows = rows.assign(component=_components(rows))
    tags = {} if lives else _blocks_of(rows)
    folded = {fold(tag): block for tag, block in tags.items()}
    rows["block"] = rows["component"] if lives else rows["item"].map(lambda tag: folded.get(fold(tag)))
    rows["block"] = rows["block"].astype("str").replace(NOTHING, _NOT_NOTHING)
    tags = {tag: _NOT_NOTHING if block == NOTHING else block for tag, block in tags.items()}
    components: dict[str, dict] = {}
    blocks: dict[str, dict] = {}
    for block, own in rows.groupby("block"):
        parts = own["component"].value_counts().index.tolist() or [block]
        components |= {part: {"learn": "weibull" if lives else "rate"} for part in parts}
        blocks[block] = {"copies": 1 if lives else _copies(own), "parts": dict.fromkeys(parts, 1)}
        if not lives and (own["end"] > own["start"]).any():
            blocks[block]["repair"] = "learn"
    whole = ASSUMED_STRUCTURE + "*" * (ASSUMED_STRUCTURE in blocks)
    said = _assumptions(lives)
    lines = [
        "components:  # kinds of part. Those of one name share one law",
        *_entries(components),
        *commented(said[0], "# "),
        "blocks:",
        *_entries(blocks),
        *commented(said[1], "  # "),
        *_entries({whole: {"series": list(blocks)}}),
        "states:  # the block that each state needs, or `nothing`",
        *_entries({state: {"needs": whole} for state in states}),
    ]
    keys = {} if lives else {"items": tags} if len(blocks) > 1 else {"block": next(iter(blocks))}
    return Equipment(dict(keys), lines, said)


def _components(rows: pd.DataFrame) -> pd.Series:
    """The commonest values, each in one spelling, and missing for all others."""
    cells = (
        rows["component"].astype("str") if "component" in rows else pd.Series(index=rows.index, dtype="str")
    )
    spelt: dict[str, str] = {}
    for value in cells.value_counts().index:
        if fold(value) not in NO_VALUE and len(spelt) < _MOST_COMPONENTS:
            spelt.setdefault(fold(value), value)
    names = cells.map({value: spelt.get(fold(value)) for value in cells.dropna().unique()}).astype("str")
    return names.fillna("part") if "age" in rows and not spelt else names


def _blocks_of(rows: pd.DataFrame) -> dict[str, str]:
    """Tags that differ only in their closing letter or number are copies of one block, and so are units."""
    spelt = {fold(tag): tag for tag in sorted(rows["item"].unique(), reverse=True)}
    if len(spelt) > _MOST_TAGS or ("unit" in rows and rows["unit"].equals(rows["item"])):
        return dict.fromkeys(spelt.values(), "item")
    stems: dict[str, str] = {}
    blocks = {}
    for tag in sorted(spelt.values()):
        stem = _COPY.sub("", tag)
        blocks[tag] = stems.setdefault(fold(stem), stem or "item")
    sizes = Counter(blocks.values())
    alone = {tag: tag for tag, block in blocks.items() if sizes[block] == 1 and tag not in sizes}
    return blocks | alone


def _copies(rows: pd.DataFrame) -> int:
    """The most in any one unit."""
    tags = rows["item"].astype("str").str.casefold()
    return int(
        tags.groupby(rows["unit"], observed=True).nunique().max() if "unit" in rows else tags.nunique()
    )


def _assumptions(lives: bool) -> list[str]:
    blocks = (
        "ASSUMED: ages are in years unless their header says otherwise, and the plant has one part of each "
        "kind, which is never repaired. Correct `copies` and `parts`, and add `repair`."
        if lives
        else "ASSUMED: tags that differ only in their last letter or number are copies of one block, with "
        "one part of each kind. Copies that never failed are in no record: add them to `copies`, or the "
        "rates come out too high."
    )
    structure = (
        "ASSUMED: every state needs every copy of every block, since records cannot show redundancy. The "
        "plant's lifetime and availability mean little until you correct this, as with `parallel`, and "
        "rename it."
    )
    return [blocks, structure]


def _entries(section: dict[str, dict]) -> list[str]:
    return [f"  {as_yaml(name)}: {as_yaml(entry)}" for name, entry in section.items()]
