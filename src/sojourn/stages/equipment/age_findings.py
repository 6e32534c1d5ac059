"""Whether a block's work orders tell the ages of a Weibull part, and what is doubtful about them."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from sojourn.findings import Finding
from sojourn.stages.equipment.block_history import BlockHistory
from sojourn.study import STUDY_FILE

_SIGNIFICANCE = 0.01


def unknown_ages(history: BlockHistory, component: str, speeds: np.ndarray) -> Finding | None:
    """Why the component's ages in this block cannot be told, if they cannot."""
    if history.untagged:
        message = (
            f"The orders do not say which copy of '{history.block}' failed, so the ages of '{component}' are "
            "not known there. Give each copy a tag under `failures.items`."
        )
        return Finding("warning", "ages_not_known", message, STUDY_FILE)
    standby, chances = history.on_standby(component, speeds)
    # The binomial law with the mean chance has the longer tail (Hoeffding, 1956), so this errs toward trust.
    if standby.any() and special.bdtrc(standby.sum() - 1, len(standby), chances.mean()) < _SIGNIFICANCE:
        message = (
            f"{standby.sum():,} of {len(standby):,} failure(s) of '{component}' are of a copy of "
            f"'{history.block}' that should have stood by, where `running` and `idle_wear` explain about "
            f"{chances.sum():,.1f}. So the copies seem to take turns, and their ages are not known. If they "
            "do, learn it from a life table of running hours. If not, list the duty copy first under "
            "`failures.items`, export the `restored` times, or raise `idle_wear`."
        )
        return Finding("warning", "duty_not_as_stated", message, STUDY_FILE)
    return None


def of_ages(history: BlockHistory, component: str, count: int, replaced: bool) -> Iterator[Finding]:
    """For a Weibull law that is learnt from so many parts in each copy."""
    if replaced:
        message = (
            f"'{history.block}' has `replace`, but work orders for failures do not show planned "
            f"replacements. If the plant already makes them, the ages of '{component}' run too high and its "
            "shape comes out too low. Learn it from a life table then."
        )
        yield Finding("warning", "replacements_not_seen", message, STUDY_FILE)
    if others := history.renewed_for_others(component, count):
        message = (
            f"The age of '{component}' counts from the last repair of its copy of '{history.block}', as the "
            f"`maintained` model renews the whole copy, and {others:.0%} of those repairs were for another "
            "part. If only the failed part is renewed, its own wear is hidden and the shape comes out too "
            "near 1. Then make it a block of its own."
        )
        yield Finding("warning" if others > 0.5 else "info", "copy_renewed_whole", message)
