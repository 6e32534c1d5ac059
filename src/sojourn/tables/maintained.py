"""Tables of the plant as it is maintained."""

from sojourn.tables.lifetimes import SCENARIO
from sojourn.tables.schema import LIFETIME_UNIT, PROBABILITY, Column, Table

_PER_TIME = f"per {LIFETIME_UNIT}"

OUTAGES = Table(
    "outages",
    "Long-run means under the `maintained` model, a row for each scenario.",
    (
        SCENARIO,
        Column("unavailability", "number", "The share of time for which the plant is down.", PROBABILITY),
        Column("frequency", "number", "How often an outage begins.", _PER_TIME),
        Column("mean_up_time", "number", "From the end of an outage to the next.", LIFETIME_UNIT),
        Column("mean_down_time", "number", "The mean length of an outage.", LIFETIME_UNIT),
        Column("shortfall", "number", "The mean supply that is missing, in the unit of `capacity`."),
        Column("cost_rate", "number", "All costs; missing for a study that gives none.", _PER_TIME),
        Column(
            "method",
            "text",
            "`exact` or `simulated`; or `bound` if too few outages were simulated. Then unavailability and "
            "frequency are upper bounds, the up time is a lower one, and the cost leaves outages out.",
        ),
        Column("standard_error", "number", "That of a simulated unavailability.", PROBABILITY),
        Column("frequency_error", "number", "The standard error of a simulated frequency.", _PER_TIME),
        Column("shortfall_error", "number", "The standard error of a simulated shortfall."),
        Column("cost_rate_error", "number", "The standard error of a simulated cost rate.", _PER_TIME),
        Column("reason", "text", "Why the figures are missing, if they are."),
    ),
    sorted_by=(SCENARIO,),
)

DOWNTIME = Table(
    "downtime",
    "What causes the long run's downtime, outages and cost: a row for each scenario and state, and one for "
    "each scenario and block.",
    (
        SCENARIO,
        Column("by", "text", "Whether the row is for a `state` or a `block`."),
        Column("state", "text", "The operation state; missing in a block's row."),
        Column("block", "text", "The block; missing in a state's row."),
        Column(
            "downtime_share",
            "number",
            "Its share of the downtime. Copies that are down together share that time by Shapley value.",
            PROBABILITY,
        ),
        Column(
            "outage_share",
            "number",
            "The share of outages that begin in the state, or by a failure or replacement of the block. "
            "The blocks' shares leave out those that begin at a change of state.",
            PROBABILITY,
        ),
        Column(
            "change_share",
            "number",
            "The share of all outages that begin at a change into the state.",
            PROBABILITY,
        ),
        Column("cost_share", "number", "Its share of the cost, that of its downtime included.", PROBABILITY),
    ),
    sorted_by=(SCENARIO,),
)

MAINTENANCE_PLAN = Table(
    "maintenance_plan",
    "How the `maintained` model takes each block to be run and maintained, in the order of crews' priority.",
    (
        Column("block", "text", "The block."),
        Column("copies", "integer", "How many there are."),
        Column("most_running", "integer", "The most that run in any state."),
        Column("idle_wear", "number", "How fast a copy wears while it does not run.", PROBABILITY),
        Column(
            "repair_mean", "number", "The mean repair time; missing if it is never repaired.", LIFETIME_UNIT
        ),
        Column("repair_family", "text", "The family of the repair time's law."),
        Column("crew", "text", "Its crew; missing if it never waits."),
        Column("crew_size", "integer", "The repairs that its crew can do at once."),
        Column("repair_in", "text", "The states in which its repair goes on; missing for all."),
        Column("common_cause", "number", "The beta factor.", PROBABILITY),
        Column("inspect_every", "number", "The time between inspections.", LIFETIME_UNIT),
        Column("replace_age", "number", "The age at which a copy is renewed.", LIFETIME_UNIT),
        Column("replace_takes", "number", "The time that this takes.", LIFETIME_UNIT),
    ),
)
