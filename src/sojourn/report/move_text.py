"""The words for a figure that moved, which `sojourn diff` and the report share."""

from sojourn.report.noise import clearly_less
from sojourn.report.quantities import short_span
from sojourn.store.moves import Move


def label(move: Move) -> str:
    """Without its model."""
    within = f"within {short_span(move.period, 'second')}" if move.period else None
    return ", ".join(
        filter(None, [" ".join(filter(None, [move.quantity, move.state, within])), move.subject])
    )


def marked(value: str, bound: bool) -> str:
    return f"{value} (a bound)" if bound else value


def noted(change: str, move: Move) -> str:
    """The change, unless it is between bounds, and with a word if the simulation alone may have made it."""
    if move.bound:
        return "not known"
    noise = change and any(move.errors) and not clearly_less(*sorted([move.before, move.after]), *move.errors)
    return f"{change}, within noise" if noise else change
