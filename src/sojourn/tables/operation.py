"""Tables of the operation process."""

from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, SOJOURN_UNIT, Column, Table

STATE = Column("state", "text", "The operation state.")
FROM_STATE = Column("from_state", "text", "The state that is left.")
TO_STATE = Column("to_state", "text", "The state that is entered.")

TRANSITIONS = Table(
    "transitions",
    "A row for each transition that was seen or given.",
    (
        FROM_STATE,
        TO_STATE,
        Column("count", "integer", "How often it was seen, n_bl; missing where a probability was given."),
        Column(
            "probability", "number", "The probability that the state is left this way, p_bl.", PROBABILITY
        ),
        Column("mean_sojourn", "number", "The mean sojourn before it, M_bl.", SOJOURN_UNIT),
        Column("probability_source", "text", "`log`, `given`, or `log and given` where the two share a row."),
        Column("mean_source", "text", "`log`, `given`, or `given law` for the mean of the study's law."),
    ),
)

STATES = Table(
    "states",
    "A row for each operation state.",
    (
        STATE,
        Column("initial_probability", "number", "The probability of starting in it, p_b(0).", PROBABILITY),
        Column("embedded_probability", "number", "Its long-run share of visits, pi_b.", PROBABILITY),
        Column("mean_sojourn", "number", "The mean length of a visit, M_b.", SOJOURN_UNIT),
        Column("limit_probability", "number", "Its long-run share of time, p_b.", PROBABILITY),
        Column(
            "observed_share", "number", "Its share of the logged time, censored sojourns too.", PROBABILITY
        ),
        Column("total_time", "number", "The time to expect in it over the study's horizon.", LIFETIME_UNIT),
        Column("role", "text", "`recurrent`, `transient`, `set aside` (no way on is known) or `never seen`."),
        Column("sojourns", "integer", "Its sojourns in the log, censored ones too."),
        Column("censored", "integer", "How many of those were censored."),
        Column(
            "mass_left",
            "number",
            "Under `censoring: adjust`, the probability that a sojourn outlasts the longest one observed.",
            PROBABILITY,
        ),
        Column("initial_source", "text", "Where the initial probability came from: `log` or `given`."),
    ),
)

FAMILY = Column("family", "text", "The law's family.")
PARAMETERS = Column("parameters", "text", "The law as JSON, which a study takes as a `law`.")
SAMPLE_SIZE = Column(
    "sample_size", "integer", "The completed sojourns fitted; under the transition's count if sampled."
)
NOTE = Column("note", "text", "Why the law was chosen, or what limits its fit.")
TIME = Column("time", "number", "A length of sojourn.", SOJOURN_UNIT)

SOJOURN_FITS = Table(
    "sojourn_fits",
    "A row for each transition and each law tried for its sojourns. One per transition is chosen.",
    (
        FROM_STATE,
        TO_STATE,
        FAMILY,
        PARAMETERS,
        Column("statistic", "number", "Pearson's chi-square statistic."),
        Column("dof", "integer", "Its degrees of freedom; 0 where there is no test."),
        Column("p_value", "number", "Pearson's p-value, from the chi-square law.", PROBABILITY),
        Column(
            "verdict",
            "text",
            "Pearson's: `accepted`, `rejected`, `rejected but close`, `too few data`, `no spread` or "
            "`not tested`.",
        ),
        Column("chosen", "boolean", "Whether the models use this law, stretched to the transition's mean."),
        Column("bootstrap_p_value", "number", "The p-value calibrated by simulation.", PROBABILITY),
        Column("cdf_gap", "number", "The largest gap between the law's cdf and the sample's.", PROBABILITY),
        Column("mean", "number", "The law's own mean, before it is stretched.", SOJOURN_UNIT),
        Column("source", "text", "`log`, `given`, or `assumed` where only a mean is known."),
        SAMPLE_SIZE,
        Column("bootstrap_size", "integer", "The completed sojourns behind the calibrated p-value."),
        NOTE,
    ),
)

SOJOURN_HISTOGRAMS = Table(
    "sojourn_histograms",
    "A row for each bin of each transition's completed sojourns. Equal sojourns make one bin of no width.",
    (
        FROM_STATE,
        TO_STATE,
        Column("bin", "integer", "The bin's number, from 1."),
        Column("low", "number", "Its lower edge, which belongs to it.", SOJOURN_UNIT),
        Column("high", "number", "Its upper edge.", SOJOURN_UNIT),
        Column("count", "integer", "The fitted sojourns in it."),
        Column("density", "number", "Its share of them over its width.", f"per {SOJOURN_UNIT}"),
    ),
)

TRANSITION_DISTRIBUTIONS = Table(
    "transition_distributions",
    "Points on each transition's chosen law, as fitted or given, to draw over its histogram.",
    (
        FROM_STATE,
        TO_STATE,
        TIME,
        Column("cdf", "number", "The probability that the sojourn is no longer, H_bl(t).", PROBABILITY),
        Column("density", "number", "h_bl(t); missing for an empirical or fixed law.", f"per {SOJOURN_UNIT}"),
    ),
)

STATE_DISTRIBUTIONS = Table(
    "state_distributions",
    "Points on the law of each state's sojourn, whatever state follows, as the models use it.",
    (
        STATE,
        TIME,
        Column("cdf", "number", "The probability that the sojourn is no longer, H_b(t).", PROBABILITY),
    ),
)

COUNTS = Table(
    "counts",
    "A row for each transition in the log.",
    (
        FROM_STATE,
        TO_STATE,
        Column("count", "integer", "How often it was seen, n_bl."),
        Column("mean_sojourn", "number", "The mean of its completed sojourns.", SOJOURN_UNIT),
        Column("adjusted_probability", "number", "p_bl, allowing for censored sojourns.", PROBABILITY),
        Column("adjusted_mean_sojourn", "number", "M_bl, allowing for censored sojourns.", SOJOURN_UNIT),
    ),
    published=False,
)

STATE_COUNTS = Table(
    "state_counts",
    "A row for each state that is declared or in the log.",
    (
        STATE,
        Column("starts", "integer", "The realizations that start in it, n_b(0)."),
        Column("sojourns", "integer", "Its sojourns, censored ones too."),
        Column("censored", "integer", "How many of those were censored."),
        Column("time", "number", "Its logged time.", SOJOURN_UNIT),
        Column("mass_left", "number", "The probability of outlasting its longest sojourn.", PROBABILITY),
    ),
    published=False,
)

GROUPED_DURATIONS = Table(
    "grouped_durations",
    "The sojourns' durations by state: the censored ones, then by next state, each in rising order.",
    (Column("duration", "number", "How long it lasted, or was observed.", SOJOURN_UNIT),),
    published=False,
)

STATE_INPUTS = Table(
    "state_inputs",
    "The rows of `states`, in order, with the columns that need no long run.",
    STATES.columns,
    published=False,
)

STARTS = Table(
    "starts",
    "What the log and the study say of the first state, for the rows of `states` in order.",
    (
        STATE,
        Column("logged", "integer", "The realizations that start in it, n_b(0)."),
        Column("given", "number", "Its count or probability under `operation.initial`, or 0."),
    ),
    published=False,
)

FITTED_LAWS = Table(
    "fitted_laws",
    "A row for each logged transition and family, before the tests.",
    (FROM_STATE, TO_STATE, FAMILY, PARAMETERS, SAMPLE_SIZE, NOTE),
    published=False,
)
