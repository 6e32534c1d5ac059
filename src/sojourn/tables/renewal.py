"""Tables of a plant that is renovated whenever it falls below the critical level."""

from sojourn.tables.lifetimes import MODEL, SCENARIO
from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, Column, Table

_PER_TIME = f"per {LIFETIME_UNIT}"
_PROCESS = (
    SCENARIO,
    MODEL,
    Column("renovation", "text", "Whether the time that renovations take is `ignored` or `included`."),
    Column("event", "text", "What is counted: a `failure`, or the end of a `renovation`."),
)
_NUMBER = Column("number", "integer", "The number of events, N.")
_TIME = Column("time", "number", "Time since the plant was new, t.", LIFETIME_UNIT)
_INTERVAL = (
    Column("interval", "number", "The length of a stretch of time, w.", LIFETIME_UNIT),
    Column(
        "interval_availability",
        "number",
        "The long-run probability of being up throughout such a stretch.",
        PROBABILITY,
    ),
    Column(
        "interval_error",
        "number",
        "Its estimated error where it is read off the risk curve, sampling apart; missing where it is exact.",
        PROBABILITY,
    ),
)

AVAILABILITY = Table(
    "availability",
    "Availability and long-run renewal figures, a row for each scenario and model. Those that need the time "
    "of a renovation are missing unless the study gives `renewal`. A `maintained` row repeats `outages` and "
    "`lifetimes`, and has no renewal figures unless some block is never repaired.",
    (
        SCENARIO,
        MODEL,
        Column("availability", "number", "The long-run share of time up, m / (m + m0).", PROBABILITY),
        Column("method", "text", "`exact` or `simulated`; or `bound`, for a lower bound: see `outages`."),
        Column("standard_error", "number", "That of a simulated availability.", PROBABILITY),
        Column("mean_lifetime", "number", "The mean lifetime at the critical level, m.", LIFETIME_UNIT),
        Column("sd_lifetime", "number", "Its standard deviation, s.", LIFETIME_UNIT),
        Column("mean_renovation", "number", "The mean time of a renovation, m0.", LIFETIME_UNIT),
        Column("sd_renovation", "number", "Its standard deviation, s0.", LIFETIME_UNIT),
        Column("failure_rate", "number", "Failures with renovation time ignored, 1 / m.", _PER_TIME),
        Column("failure_variance_rate", "number", "How fast the variance of that count grows.", _PER_TIME),
        Column(
            "renovation_rate",
            "number",
            "Renovations, and so failures, with their time included, 1 / (m + m0).",
            _PER_TIME,
        ),
        Column("renovation_variance_rate", "number", "How fast the variance of that count grows.", _PER_TIME),
        *_INTERVAL,
    ),
    sorted_by=(SCENARIO, MODEL),
)

INTERVAL_AVAILABILITY = Table(
    "interval_availability",
    "The probability of an unbroken stretch of work, for lengths up to the horizon.",
    (SCENARIO, MODEL, *_INTERVAL),
)

RENEWAL_TIMES = Table(
    "renewal_times",
    "The time to the Nth failure or renovation, S_N.",
    (
        *_PROCESS,
        _NUMBER,
        Column("mean", "number", "Its mean.", LIFETIME_UNIT),
        Column("variance", "number", "Its variance.", f"{LIFETIME_UNIT} squared"),
    ),
)

RENEWAL_COUNTS = Table(
    "renewal_counts",
    "The number of failures or renovations by a time, N(t), by formulas that hold after many cycles.",
    (*_PROCESS, _TIME, Column("mean", "number", "Its mean."), Column("variance", "number", "Its variance.")),
)

RENEWAL_DISTRIBUTIONS = Table(
    "renewal_distributions",
    "The normal approximations to the laws of N(t) and S_N, which hold after many cycles. Each time has the "
    "numbers within 4 standard deviations of the mean count, thinned evenly where they are many.",
    (
        *_PROCESS,
        _TIME,
        _NUMBER,
        Column(
            "count_probability", "number", "The probability of exactly N events, P(N(t) = N).", PROBABILITY
        ),
        Column(
            "time_probability", "number", "The probability that the Nth has come, P(S_N < t).", PROBABILITY
        ),
    ),
)
