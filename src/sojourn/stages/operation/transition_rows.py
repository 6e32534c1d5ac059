"""Between tables with a row for each transition and the matrices or messages made from them."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from sojourn.findings import listing

Pair = tuple[str, str]


def pairs_in(table: pd.DataFrame) -> list[Pair]:
    return list(zip(table["from_state"].tolist(), table["to_state"].tolist(), strict=True))


def matrices(transitions: pd.DataFrame, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """p_bl and M_bl over the named states, with 0 for a transition that is not in the table."""
    index = pd.Index(names, dtype="str")
    places = index.get_indexer(transitions["from_state"]), index.get_indexer(transitions["to_state"])
    probabilities, means = np.zeros((2, len(names), len(names)))
    probabilities[places], means[places] = transitions["probability"], transitions["mean_sojourn"]
    return probabilities, means


def pair_listing(pairs: Iterable[Pair]) -> str:
    return listing((f"{source} -> {target}" for source, target in pairs), most=5)


def stacked(columns: Mapping[Pair, Mapping[str, np.ndarray]]) -> pd.DataFrame:
    """One long table from each transition's columns."""
    parts = list(columns.values())
    owners = np.repeat(np.arange(len(parts)), [len(next(iter(part.values()))) for part in parts])
    sources, targets = (pd.array(names, dtype="str").take(owners) for names in zip(*columns, strict=True))
    values = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    return pd.DataFrame({"from_state": sources, "to_state": targets, **values})
