"""The stage for a plant that is renovated after each failure."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.models.mixture.mixture import Mixture
from sojourn.models.registry import MAINTAINED, MIXTURE
from sojourn.models.renewal import Cycle, Event, mean_beyond_curve
from sojourn.plant.lifetime import Lifetimes
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.mixes import shares_of
from sojourn.stages.stage import stage
from sojourn.study.settings import Renewal
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.tables.maintained import OUTAGES
from sojourn.tables.output import Output
from sojourn.tables.renewal import (
    AVAILABILITY,
    INTERVAL_AVAILABILITY,
    RENEWAL_COUNTS,
    RENEWAL_DISTRIBUTIONS,
    RENEWAL_TIMES,
)
from sojourn.tables.schema import Records, Table

_TABLES = (AVAILABILITY, INTERVAL_AVAILABILITY, RENEWAL_TIMES, RENEWAL_COUNTS, RENEWAL_DISTRIBUTIONS)
_HORIZON_SHARES = np.arange(1, 11) / 10
_LIFETIME_SHARES = np.array([0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 5])
_FIRST_NUMBERS = 10
_MOST_NUMBERS = 50
_LARGEST_NUMBER = 1e15  # that floating point still counts to
_MANY_CYCLES = 10
_ROUGH = 0.005


@stage(*_TABLES)
def availability(
    component_laws: Output,
    risk: Output,
    optimization: Output,
    switching_lifetimes: Output,
    maintained: Output,
    renewal: Renewal | None,
    critical_level: int,
    horizon_length: float,
) -> Output:
    """The share of time that the plant is up, and how often it fails: as it is maintained, and under the
    other models if it is renovated at each failure."""
    if (lifetimes := lifetimes_in(component_laws)) is None:
        return Output()
    tables: Records = {table: [] for table in _TABLES}
    repaired = list(_as_maintained(maintained))
    for source in (risk, optimization, switching_lifetimes, maintained):
        lives = source[LIFETIMES].loc[lambda rows: (rows["level"] == critical_level) & (rows["mean"] > 0)]
        if source is maintained:  # where a block is never repaired, only a renovation brings the plant back
            lives = lives[~lives["scenario"].isin([row["scenario"] for row in repaired])]
        for life in lives.itertuples():
            keys = {"scenario": life.scenario, "model": life.model}
            ignored = Cycle(life.mean, life.sd)
            row = {**keys, "method": life.method, "mean_lifetime": life.mean, "sd_lifetime": life.sd}
            row |= {"failure_rate": ignored.count_rate, "failure_variance_rate": ignored.count_variance_rate}
            processes: list[tuple[str, Event, Cycle]] = [("ignored", "failure", ignored)]
            if renewal is not None:
                cycle = Cycle(life.mean, life.sd, renewal.mean, renewal.sd)
                processes += [("included", "failure", cycle), ("included", "renovation", cycle)]
                lengths = _lengths(life.mean, renewal, horizon_length)
                intervals = _intervals(life, cycle, lengths, source, lifetimes)
                tables[INTERVAL_AVAILABILITY] += [keys | interval for interval in intervals.values()]
                row |= _with_renovation(cycle, life.standard_error) | intervals.get(renewal.interval, {})
            tables[AVAILABILITY].append(row)
            for renovation, event, process in processes:
                for table, figures in _process_rows(process, event, horizon_length):
                    tables[table].append({**keys, "renovation": renovation, "event": event, **figures})
    if not tables[AVAILABILITY] and not repaired:
        return Output()
    findings = list(_findings(tables, renewal, horizon_length, bool(repaired)))
    tables[AVAILABILITY] += repaired
    headline = {
        f"{row['model']}_{name}": row[name]
        for row in tables[AVAILABILITY]
        for name in ("availability", "failure_rate")
        if row["scenario"] == "current" and name in row
    }
    return Output.of(tables, findings, headline)


def _as_maintained(maintained: Output) -> Iterator[dict[str, Any]]:
    """Outages are no renewals, so the columns of a renewal process stay missing."""
    lives = maintained[LIFETIMES].set_index("scenario")
    for row in maintained[OUTAGES].dropna(subset="unavailability").itertuples():
        yield {
            "scenario": row.scenario,
            "model": MAINTAINED.name,
            "availability": 1 - row.unavailability,
            "method": row.method,
            "standard_error": row.standard_error,
            "mean_lifetime": lives["mean"].get(row.scenario, math.nan),
            "sd_lifetime": lives["sd"].get(row.scenario, math.nan),
        }


def _with_renovation(cycle: Cycle, standard_error: float) -> dict[str, float]:
    return {
        "availability": cycle.availability,
        "standard_error": cycle.availability_error(standard_error),
        "mean_renovation": cycle.renovation_mean,
        "sd_renovation": cycle.renovation_sd,
        "renovation_rate": cycle.count_rate,
        "renovation_variance_rate": cycle.count_variance_rate,
    }


def _lengths(mean: float, renewal: Renewal, horizon: float) -> np.ndarray:
    """Lengths that show interval availability fall, whether lives are short or long beside the horizon."""
    lengths = np.union1d(horizon * _HORIZON_SHARES, min(mean, horizon) * _LIFETIME_SHARES)
    rounded = [float(f"{length:.6g}") for length in lengths if length < horizon]
    return np.union1d(rounded, [horizon, renewal.interval or 0])


def _intervals(
    life: Any, cycle: Cycle, lengths: np.ndarray, source: Output, lifetimes: Lifetimes
) -> dict[float | None, dict[str, float]]:
    """Interval availability by length, for a row of `lifetimes`."""
    errors = np.full(len(lengths), math.nan)
    if math.isinf(life.mean):
        probabilities = np.ones(len(lengths))
    elif life.model == MIXTURE.name:  # the one whose R(t, u) can be integrated exactly
        shares = shares_of(source, life.scenario)
        mixture = Mixture.of(lifetimes, shares, life.level)
        beyond = mixture.mean_beyond(np.array(list(shares.values())), lengths)
        probabilities = np.minimum(beyond, life.mean) / cycle.length
    else:
        curves = source[RISK_CURVE]
        own = (
            (curves["scenario"] == life.scenario)
            & (curves["model"] == life.model)
            & (curves["level"] == life.level)
        )
        curve = curves[own].groupby("time")["reliability"].min()
        if len(curve) < 2:
            return {}
        beyond, errors = mean_beyond_curve(curve.index.to_numpy(), curve.to_numpy(), life.mean, lengths)
        probabilities, errors = beyond / cycle.length, errors / cycle.length
    return {
        length: {"interval": length, "interval_availability": probability, "interval_error": error}
        for length, probability, error in zip(lengths, probabilities, errors, strict=True)
    }


def _process_rows(cycle: Cycle, event: Event, horizon: float) -> Iterator[tuple[Table, dict[str, Any]]]:
    if not 0 < cycle.count_variance_rate < math.inf or cycle.sd == 0:
        return  # there is no normal law to approximate with
    most = max(_likely_numbers(cycle, event, horizon)[-1], _FIRST_NUMBERS)
    later = np.geomspace(_FIRST_NUMBERS, most, _MOST_NUMBERS - _FIRST_NUMBERS).round()
    numbers = np.union1d(np.arange(1, _FIRST_NUMBERS, dtype=float), later)
    for number, mean, variance in zip(numbers, *cycle.time_to(event, numbers), strict=True):
        yield RENEWAL_TIMES, {"number": int(number), "mean": mean, "variance": variance}
    for time in horizon * _HORIZON_SHARES:
        mean, variance = cycle.count_by(event, time)
        yield RENEWAL_COUNTS, {"time": time, "mean": mean, "variance": variance}
        numbers = _likely_numbers(cycle, event, time)
        reached = np.where(numbers > 0, cycle.probability_reached(event, np.maximum(numbers, 1), time), 1)
        for number, exactly, come in zip(
            numbers, cycle.count_probability(event, numbers, time), reached, strict=True
        ):
            probabilities = {"count_probability": exactly, "time_probability": come}
            yield RENEWAL_DISTRIBUTIONS, {"time": time, "number": int(number), **probabilities}


def _likely_numbers(cycle: Cycle, event: Event, time: float) -> np.ndarray:
    mean, variance = cycle.count_by(event, time)
    low, high = np.clip(mean + 4 * math.sqrt(variance) * np.array([-1, 1]), 0, _LARGEST_NUMBER)
    return np.unique(np.linspace(math.floor(low), math.ceil(high), _MOST_NUMBERS).round())


def _findings(tables: Records, renewal: Renewal | None, horizon: float, repaired: bool) -> Iterator[Finding]:
    def named(rows: pd.DataFrame) -> str:
        return listing((rows["scenario"] + " " + rows["model"]).unique(), most=9)

    rows, intervals = (table.frame(tables[table]) for table in (AVAILABILITY, INTERVAL_AVAILABILITY))
    if renewal is None and not repaired:
        yield Finding(
            "info",
            "no_renewal",
            "Availability is not given, and failures are counted as if renovation took no time. To have it, "
            "say how long a renovation takes, as in `renewal: {mean: 0.005, sd: 0.005}`.",
        )
    endless = rows["mean_lifetime"] == math.inf
    if endless.any():
        yield Finding(
            "info" if renewal is None else "warning",
            "renewal_without_end",
            f"For {named(rows[endless])} the mean lifetime is infinite, so in the long run failures stop and "
            "availability tends to 1. That says nothing of a real period: go by a model with a finite mean.",
        )
    if (few := ~endless & (rows["mean_lifetime"] * _MANY_CYCLES > horizon)).any():
        yield Finding(
            "info",
            "few_renewals",
            f"For {named(rows[few])} fewer than {_MANY_CYCLES} failures are expected within the horizon. The "
            "counts and distributions of failures are long-run approximations, and rough for so few.",
        )
    if (rough := intervals["interval_error"] > _ROUGH).any():
        yield Finding(
            "warning",
            "interval_availability_rough",
            f"Interval availability for {named(intervals[rough])} may be off by "
            f"{intervals['interval_error'].max():.2g}, as the risk curve that it is read from does not add "
            "up to the mean lifetime. If the curve is simulated, raise `simulation.runs`.",
        )
