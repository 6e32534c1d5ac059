"""What differs between two versions: their inputs, the plant's condition, and the main figures."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pandas as pd

from sojourn.store.moves import Move, moves
from sojourn.store.reading import StoredTables
from sojourn.study import STUDY_FILE
from sojourn.study.document import Document, decode
from sojourn.tables.record import shown_names

_COUNTED = re.compile(r"\d+ of ")  # how `outlook.down` words copies that have no tags


@dataclass(frozen=True)
class Changes:
    """`inputs` has a sentence for each changed file, study key or code version, and `condition` one
    for each change in where the outlook starts from."""

    before: int
    after: int
    inputs: tuple[str, ...]
    moves: tuple[Move, ...]
    condition: tuple[str, ...] = ()


def compare(old: StoredTables, new: StoredTables) -> Changes:
    inputs, condition = input_changes(old, new), [*down_changes(old, new), *_state_changes(old, new)]
    return Changes(
        old.version.number, new.version.number, tuple(inputs), tuple(moves(old, new)), tuple(condition)
    )


def input_changes(old: StoredTables, new: StoredTables) -> list[str]:
    inputs = [*_file_changes(old["inputs"], new["inputs"]), *_study_changes(old, new)]
    if old.version.code_version != new.version.code_version:
        inputs.append(f"Sojourn changed from {old.version.code_version} to {new.version.code_version}")
    if old.version.study != new.version.study:
        inputs.append(f"the study was renamed from {old.version.study} to {new.version.study}")
    return inputs


def down_changes(old: StoredTables, new: StoredTables) -> Iterator[str]:
    """What went down or came back, in each unit that has an outlook in both."""
    for prefix, was, now in _conditions(old, new):
        were, are = (str(each["down"]).split(", ") if "down" in each else list[str]() for each in (was, now))
        gone, back = [each for each in are if each not in were], [each for each in were if each not in are]
        if all(any(map(_COUNTED.match, each)) for each in (gone, back)):
            yield f"{prefix}what is down changed from {was['down']} to {now['down']}"
        else:
            yield from [f"{prefix}{', '.join(gone)} went down"] * bool(gone)
            yield from [f"{prefix}{', '.join(back)} came back"] * bool(back)
        if was["down_now"] != now["down_now"]:
            yield f"{prefix}the plant is {'down now' if now['down_now'] else 'up again'}"


def _state_changes(old: StoredTables, new: StoredTables) -> Iterator[str]:
    if old["outlook"].empty != new["outlook"].empty:
        yield f"version {(old if old['outlook'].empty else new).version.number} has no outlook"
    dates = dict[str, None]()
    for prefix, *both in _conditions(old, new):
        was, now = (f"'{each['state']}'" if "state" in each else "not known" for each in both)
        if was != now:
            yield f"{prefix}the state changed from {was} to {now}"
        was, now = (f"{each['as_of']:%Y-%m-%d %H:%M} UTC" if "as_of" in each else "no date" for each in both)
        if was != now:  # most units share one
            dates[f"the as-of time moved from {was} to {now}"] = None
    yield from dates


def _conditions(old: StoredTables, new: StoredTables) -> Iterator[tuple[str, pd.Series, pd.Series]]:
    """The words that name a unit, and what is known in its first row of each `outlook`."""
    were, are = (
        {
            "" if pd.isna(row["unit"]) else f"unit {row['unit']}: ": row.dropna()
            for _, row in tables["outlook"].drop_duplicates("unit").iterrows()
        }
        for tables in (old, new)
    )
    return ((prefix, were[prefix], now) for prefix, now in are.items() if prefix in were)


def _file_changes(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    were, are = _by_file(old), _by_file(new)
    for file in were | are:
        before, after = were.get(file, []), are.get(file, [])
        if before == after:
            continue
        if not after:
            yield f"{file} is no longer among the inputs"
            continue
        status = {"used": "", "held": "held back", "retracted": "retracted"}[after[-1][1]]
        if Counter(content for content, _ in before) == Counter(content for content, _ in after):
            yield f"{file} is now {status or 'in use'}"
        else:
            yield f"{file} {'changed' if before else 'was added'}" + (f", and is {status}" if status else "")


def _by_file(inputs: pd.DataFrame) -> dict[str, list[tuple[str, str]]]:
    files: dict[str, list[tuple[str, str]]] = {}
    for name, row in zip(shown_names(inputs), inputs.itertuples(), strict=True):
        files.setdefault(name, []).append((row.sha256, row.status))
    return files


def _study_changes(old: StoredTables, new: StoredTables) -> Iterator[str]:
    if old.version.study_sha256 == new.version.study_sha256:
        return
    were, are = _entries(old.study_file()), _entries(new.study_file())
    for key in were | are:
        was, now = were.get(key, "(not set)"), are.get(key, "(not set)")
        if was != now:
            yield f"{STUDY_FILE}: {key} changed from {was} to {now}"
    if were == are and list(were) != list(are):
        yield f"{STUDY_FILE}: its entries were reordered"


@lru_cache(maxsize=2)  # a run compares the same two files for its version and for its report
def _entries(study_file: bytes) -> dict[str, str]:
    return dict(_flat(Document(STUDY_FILE).parse(decode(study_file, STUDY_FILE))))


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict) and value:
        for name, inner in value.items():
            yield from _flat(inner, f"{key}.{name}" if key else name)
    else:
        yield key, _text(value)


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_text(inner)}" for name, inner in value.items()) + "}"
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, list) else value or "(empty)"
