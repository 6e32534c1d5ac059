"""The stage that looks at the near future."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sojourn.findings import Finding, suggestion
from sojourn.operation.chain import long_run
from sojourn.operation.first_passage import first_passage
from sojourn.operation.forecast import StateProbabilities, settling_time, state_probabilities
from sojourn.stages.operation.process import process_from
from sojourn.stages.operation.transition_rows import matrices
from sojourn.stages.stage import stage
from sojourn.study import STUDY_FILE
from sojourn.study.settings import Forecast
from sojourn.tables.forecast import FIRST_PASSAGE, FORECAST
from sojourn.tables.operation import STATES, TRANSITIONS
from sojourn.tables.output import Output

ROUGH = 0.02


@stage(FORECAST, FIRST_PASSAGE)
def forecast(
    transition_probabilities: Output, limit_probabilities: Output, fit_tests: Output, forecast: Forecast
) -> Output:
    """The probability of being in each state in the near future, and the mean first-passage times."""
    names = limit_probabilities[STATES]["state"].tolist()
    passage = _passage_rows(transition_probabilities[TRANSITIONS], names)
    process = process_from(transition_probabilities, limit_probabilities, fit_tests)
    start = forecast.from_state
    if process is None:
        return Output.of({FIRST_PASSAGE: passage})
    if start is not None and start not in process.states:
        cause = "has no known way on" if start in names else "is not a state of the log"
        message = (
            f"forecast.from_state: '{start}' {cause}, so there is no forecast. "
            f"{suggestion(start, process.states)}"
        )
        return Output.of({FIRST_PASSAGE: passage}, [Finding("error", "no_forecast", message, STUDY_FILE)])
    initial = (
        process.initial if start is None else np.array([state == start for state in process.states], float)
    )
    found = state_probabilities(process, initial, forecast.until or settling_time(process))
    rows = {
        "from_state": start,
        "time": np.repeat(found.times, len(process.states)),
        "state": list(process.states) * len(found.times),
        "probability": found.probabilities.ravel(),
        "error": found.errors.ravel(),
    }
    metrics = {"until": found.times[-1], "largest_error": found.errors.max()}
    return Output.of({FORECAST: pd.DataFrame(rows), FIRST_PASSAGE: passage}, _rough(found), metrics)


def _passage_rows(transitions: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Between the states with a known way on, as in the long run."""
    if transitions.empty:
        return FIRST_PASSAGE.frame()
    run = long_run(*matrices(transitions, names))
    kept = np.array(names, object)[run.kept]
    times = first_passage(run.probabilities[np.ix_(run.kept, run.kept)], run.mean_sojourns[run.kept])
    ends = {"from_state": np.repeat(kept, len(kept)), "to_state": np.tile(kept, len(kept))}
    return pd.DataFrame({**ends, "mean_time": times.ravel()})


def _rough(found: StateProbabilities) -> Iterator[Finding]:
    if (rough := found.errors.max(axis=1) > ROUGH).any():
        yield Finding(
            "warning" if rough.mean() > 0.5 else "info",
            "forecast_rough",
            f"At {rough.sum()} of its {len(rough)} times the forecast may be off by over {ROUGH:g}, and at "
            f"worst by {found.errors.max():.2g}: sojourns of nearly fixed length make the probabilities "
            "jump or swing faster than it can follow. See its `error` column, or shorten `forecast.until`.",
        )
