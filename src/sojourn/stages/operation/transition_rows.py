"""Between tables with a row for each transition and the matrices or messages made from them."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from sojourn.findings import listing

Transition = tuple[str, str]


def transitions_in(table: pd.DataFrame) -> list[Transition]:
    return list(zip(table["from_state"].tolist(), table["to_state"].tolist(), strict=True))


def matrix(transitions: pd.DataFrame, names: Sequence[str], column: str) -> np.ndarray:
    """A column over the named states, with 0 where the table has no such transition or no value."""
    index, values = pd.Index(names, dtype="str"), np.zeros((len(names), len(names)))
    places = index.get_indexer(transitions["from_state"]), index.get_indexer(transitions["to_state"])
    values[places] = transitions[column].fillna(0)
    return values


def matrices(transitions: pd.DataFrame, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """p_bl and M_bl."""
    return matrix(transitions, names, "probability"), matrix(transitions, names, "mean_sojourn")


def transition_listing(transitions: Iterable[Transition]) -> str:
    return listing((f"{source} -> {target}" for source, target in transitions), most=5)


def stacked(columns: Mapping[Transition, Mapping[str, np.ndarray]]) -> pd.DataFrame:
    """One long table from each transition's columns."""
    parts = list(columns.values())
    owners = np.repeat(np.arange(len(parts)), [len(next(iter(part.values()))) for part in parts])
    sources, targets = (pd.array(names, dtype="str").take(owners) for names in zip(*columns, strict=True))
    values = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    return pd.DataFrame({"from_state": sources, "to_state": targets, **values})
