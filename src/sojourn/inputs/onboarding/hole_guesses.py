"""What the time between a log's rows may mean."""

import numpy as np
import pandas as pd

from sojourn.inputs.onboarding.draft import AHEAD, Guess, Reading
from sojourn.inputs.onboarding.levels import round_between
from sojourn.inputs.onboarding.words import STOP_HEADER, STOPPED, WORKING
from sojourn.inputs.operation_log.shaping.misreading import long_holes
from sojourn.units import SECONDS

_NOTABLE = 0.1  # the share of the log's time from which its holes matter
_MUCH = 1 / 3  # the share from which silences would stretch the sojourns, even if all states' alike
_SLIGHT = 0.01  # a change in a state's share of the time that is not worth a question
_NIGHT = 6  # hours


def hole_guesses(reading: Reading, state_given: bool) -> list[Guess]:
    """A guess without keys leaves the reading as it is."""
    roles, sojourns = reading.draft.keys["columns"], reading.sojourns
    states = sojourns["state"].cat.categories.tolist()
    working = next((state for state in states if WORKING.match(state)), None)
    stops = working is None and (
        any(map(STOP_HEADER.search, [*roles.get("state", ()), *roles.get("duration", ())]))
        or 2 * sum(bool(STOPPED.search(state)) for state in states) > len(states)
    )
    if not roles.get("start"):
        # Such as `fault_start` and `fault_end`: two states are one thing's beginning and its end.
        unknown = stops and len(states) > 2
        doubt = "The rows seem to be stops, and nothing says how long the plant ran between them."
        return [guess._replace(doubt=guess.doubt or doubt * unknown) for guess in _silences(reading)]
    starts = sojourns["start"].groupby(sojourns["unit"].cat.codes).shift(-1)
    holes = (starts - sojourns["start"] - sojourns["duration"]).dropna()
    holes = holes[holes > 1e-3 / SECONDS[reading.draft.time_unit]]
    separate = (gaps := reading.found("gaps")) is not None and gaps.severity == "warning"
    notable = holes.sum() > _NOTABLE * sojourns["duration"].sum() and working is None
    if holes.empty or not (separate or notable or stops) or (roles.get("next_state") and not separate):
        return [Guess({}, "")]
    days = sojourns["started_at"].notna().any() and np.isclose(
        holes.median() * SECONDS[reading.draft.time_unit], SECONDS["day"]
    )
    if not stops and (days or holes.median() < 0.1 * sojourns["duration"].median()) and separate:
        longest = float(f"{holes[holes <= 3 * holes.median()].max() * 1.05:.2g}")
        return [Guess({"max_gap": longest}, "short holes, as when ends are inclusive, are bridged")]
    fill = working or "running"
    title = f"the log lists stops only, and the time between them is '{fill}'"
    guesses = [Guess({"fill": fill}, title)]
    if longest_fill := _longest_fill(holes.to_numpy(), reading):
        limited = f"{title} up to {longest_fill:g} {reading.draft.time_unit}s, and else a gap"
        doubt = "The longer holes may be nights and weekends, or true running."
        guesses.insert(0, Guess({"fill": fill, "max_fill": longest_fill}, limited, 0, doubt))
    # Leaving the holes out invents no time, so it may stand once the user has named the state.
    lead = -AHEAD if stops else AHEAD * state_given
    unfilled = Guess({}, "the holes between rows are gaps", lead)
    return [*guesses, unfilled] if stops else [unfilled, *guesses]


def _longest_fill(holes: np.ndarray, reading: Reading) -> float | None:
    """Below the holes that are far longer than the rest, or that span hours in which nothing happens."""
    if (long := long_holes(holes)).any():
        below, above = holes[~long].max(), holes[long].min()
        return round_between(below, min(above, 2 * np.sqrt(below * above)))
    starts = pd.DatetimeIndex(reading.sojourns["started_at"].dropna())
    if len(starts) < 10:
        return None
    lengths = reading.sojourns["duration"].to_numpy() * SECONDS[reading.draft.time_unit] / SECONDS["hour"]
    begun = (starts.hour + starts.minute / 60).to_numpy()
    hours = np.sort(np.append(begun, begun + lengths) % 24)
    night = np.diff(hours, append=hours[0] + 24).max()
    idle = (
        night if _NIGHT <= night < 20 else 24 if len(starts) >= 20 and 6 not in starts.day_of_week else np.inf
    )
    longest = float(f"{0.95 * idle * SECONDS['hour'] / SECONDS[reading.draft.time_unit]:.2g}")
    return longest if holes.min() < longest < holes.max() else None


def _silences(reading: Reading) -> list[Guess]:
    """In a log of samples, a long wait between rows may be time in which nothing was recorded."""
    waits = reading.waits
    if len(waits) < max(10, 2 * len(reading.sojourns)):
        return [Guess({}, "")]
    beat = np.median(waits)
    silent = waits[waits > 20 * beat].sum() / waits.sum()
    if silent <= _NOTABLE:
        return [Guess({}, "")]
    longest = float(f"{20 * beat:.2g}")
    held = Guess({}, "a state holds through every silence")
    if silent < _MUCH:
        moved = _shares(reading.sojourns).sub(
            _shares(reading.draft.tried(max_gap=longest)[1].sojourns), fill_value=0
        )
        if moved.abs().max() < _SLIGHT:
            return [held]
    title = f"a silence of over {longest:g} {reading.draft.time_unit}s is a gap"
    return [Guess({"max_gap": longest}, title), held]


def _shares(sojourns: pd.DataFrame) -> pd.Series:
    totals = sojourns["duration"].groupby(sojourns["state"].astype("str")).sum()
    return totals / totals.sum()
