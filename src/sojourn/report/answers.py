"""The results that the terminal's summary and several sections of the report share."""

import math
from collections.abc import Mapping
from functools import cached_property

import pandas as pd

from sojourn.models.registry import AGEING, HEADLINE_MODELS, MAINTAINED, MIXTURE, MODELS, Model
from sojourn.report.actions import Actions, actions_of
from sojourn.report.outlook import Outlook, outlooks
from sojourn.report.quantities import in_unit, rounded, span
from sojourn.report.rows import Excerpt, Row, first, largest, matching, records
from sojourn.study.schema import Study

LEADING_FIRST = sorted(MODELS.values(), key=lambda model: model.headline)[::-1]
MOST_RANKED, _MOST_STATES = 15, 40
_MOST_BESIDE_OUTLOOK = 8
_SAID_BY_THE_FIGURES = ("down_now", "outlook_past_limit")
_NOTABLE_DIFFERENCE = 0.1


def shares_of_time(states: pd.DataFrame) -> pd.Series:
    """What ranks the states: the limit probability, or else the share in the log."""
    return states["limit_probability"].fillna(states["observed_share"]).fillna(0)


def headline_models_in(rows: pd.DataFrame) -> list[Model]:
    """Those that have rows here, the leading one first."""
    return [model for model in reversed(HEADLINE_MODELS) if model.name in set(rows["model"])]


class Answers:
    """A version's main figures at the critical level, for the current mix unless said otherwise.

    `models` are the headline models that have a mean lifetime and repair nothing. The last of them is
    `leading`, unless the plant was solved as it is `maintained`: then they are only for comparison.
    A plant with `one_state` has no operation process, and so no sojourns, transitions or mix to speak of.
    """

    def __init__(self, study: Study, tables: Mapping[str, pd.DataFrame]) -> None:
        self.study = study
        self.tables = tables
        self.headline = tables["headline"].iloc[-1]
        self.unit = study.time_units.lifetime
        self.models = [each for each in HEADLINE_MODELS if each != MAINTAINED and pd.notna(self.mean(each))]
        self.maintained = not tables["outages"].empty
        self.leading = MAINTAINED if self.maintained else next(reversed(self.models), None)
        self.assumes_no_repair = not (self.maintained and tables["maintenance_plan"]["repair_mean"].count())
        self.one_state = (
            len(study.states) == len(tables["states"]) == 1
            and not self.headline["sojourns"]
            and tables["transitions"].empty
        )

    @cached_property
    def outlooks(self) -> list[Outlook]:
        return outlooks(records(self.tables["outlook"]), self.study.time_units)

    @cached_property
    def actions(self) -> list[Actions]:
        return actions_of(self.outlooks, self.tables["outlook_actions"])

    @property
    def outlook_findings(self) -> Excerpt:
        """What the outlook assumes, or why there is none."""
        rows = matching(self.tables["findings"], stage="outlook")
        return first(rows[~rows["code"].isin(_SAID_BY_THE_FIGURES)], _MOST_BESIDE_OUTLOOK)

    def mean(self, model: Model, best_mix: bool = False) -> float:
        return float(self.headline[f"best_{model.name}_mean" if best_mix else f"{model.name}_mean"])

    def interval_row(self, quantity: str, model: Model, scenario: str = "current") -> Row | None:
        rows = matching(self.tables["intervals"], quantity=quantity, model=model.name, scenario=scenario)
        rows = rows[rows["level"].fillna(self.study.critical_level) == self.study.critical_level]
        return next(iter(records(rows.dropna(subset=["low", "high"]))), None)

    def interval(self, quantity: str, model: Model, scenario: str = "current") -> tuple[float, float] | None:
        row = self.interval_row(quantity, model, scenario)
        return (row["low"], row["high"]) if row else None

    def simulated(self, model: Model, column: str = "mean", scenario: str = "current") -> str:
        """A mark for a `mean`, `risk_time` or `availability` that is not exact, with its standard error."""
        if column == "availability":
            rows = self.tables["availability"]
        else:
            rows = matching(self.tables["lifetimes"], level=self.study.critical_level)
        rows = matching(rows, scenario=scenario, model=model.name)
        columns = (
            ["risk_time_method", "risk_time_error"] if column == "risk_time" else ["method", "standard_error"]
        )
        method, error = ("exact", math.nan) if rows.empty else rows[columns].iloc[0]
        if pd.isna(method) or method == "exact":
            return ""
        if pd.isna(error):
            return method
        if column == "availability":
            return f"{method}, standard error {rounded(100 * error, 2)} percentage points"
        return f"{method}, standard error {rounded(error, 2)}"

    def comparison(self) -> str:
        """What the other models give, for a reader who has the `maintained` figures."""
        means = [f"{span(self.mean(each), self.unit)} {each.attribution}" for each in self.models]
        return (f"With no repair or other maintenance, the mean lifetime is {' and '.join(means)}.") * bool(
            means
        )

    def why_models_differ(self) -> str | None:
        """Why the mixture and ageing models disagree, where they notably do."""
        mixture, ageing = self.mean(MIXTURE), self.mean(AGEING)
        if not abs(ageing - mixture) > _NOTABLE_DIFFERENCE * min(mixture, ageing):
            return None
        premise = "The published formula keeps the plant in one state for life."
        plan = f"Without repair, go by the figure {self.models[-1].attribution}."
        if math.isinf(mixture):
            return (
                f"{premise} In some state nothing that is needed can fail, so its mean has no limit. The "
                f"real plant moves on to states that do need equipment. {plan}"
            )
        if ageing < mixture:
            less = "over 99%" if ageing < mixture / 100 else f"{1 - ageing / mixture:.0%}"
            return (
                f"With wear carried over, the plant lasts {less} less. {premise} The real one keeps changing "
                "state, so equipment that failed in one state stops it in the next that needs it. "
                f"{plan}"
            )
        more = (
            f"lasts {ageing / mixture - 1:.0%} longer"
            if ageing < math.inf
            else "has no limit to its mean life"
        )
        rest = (
            "equipment rests while it is not needed"
            if self.study.idle_wear < 1
            else "its time is shared out differently"
        )
        return (
            f"With wear carried over, the plant {more}. {premise} The real one keeps changing state, "
            f"and {rest}. {plan}"
        )

    def gain(self, model: Model, unit: str | None = None) -> str | None:
        """What the best mix does to the mean lifetime, in the study's unit or another."""
        now, best = self.mean(model), self.mean(model, best_mix=True)
        if pd.isna(best) or pd.isna(now) or self.one_state:
            return None
        change = f" ({best / now - 1:+.1%})" if best < math.inf and 0 < now < math.inf else ""
        unit = unit or self.unit
        return span(in_unit(best, self.unit, unit), unit, familiar=False) + change

    def best_mix(self) -> pd.DataFrame:
        """The rows of `optimum` for the best mix that can be had, each with the `shift` in its share."""
        rows = matching(self.tables["optimum"], scenario=self.headline["best_scenario"])
        return rows.assign(shift=rows["optimal_probability"] - rows["current_probability"])

    def parts(self) -> tuple[Excerpt, list[Model]]:
        """Kinds of part by what a lower rate gains, and the models that give a gain, the leading first."""
        kinds = matching(self.tables["importance"], subject="component").set_index("component")
        rows, gains = (
            matching(kinds, model=MIXTURE.name)[["criticality"]],
            kinds.dropna(subset="relative_gain"),
        )
        models = headline_models_in(gains)
        for model in models:
            own = matching(gains, model=model.name)[["relative_gain", "mean_gain", "standard_error"]]
            rows = rows.join(own.add_prefix(f"{model.name}_"), how="outer")
        order = [*(f"{model.name}_relative_gain" for model in models), "criticality"]
        return first(rows.sort_values(order, ascending=False).reset_index(), MOST_RANKED), models

    def time_shares(self) -> Excerpt:
        """Rows of `states`, with the ends of their intervals and the lifetime in that state alone."""
        rows = self.tables["states"]
        for quantity in ("limit_probability", "mean_sojourn"):
            ends = matching(self.tables["intervals"], quantity=quantity)
            ends = ends.loc[ends["to_state"].isna()].set_index("state")[["low", "high"]]
            rows = rows.join(ends.add_prefix(f"{quantity}_"), on="state")
        lives = matching(self.tables["state_lifetimes"], level=self.study.critical_level)
        rows = rows.join(lives.set_index("state")["mean"].rename("lifetime"), on="state")
        return largest(rows, shares_of_time(rows), _MOST_STATES)

    def findings(self, severity: str, most: int) -> Excerpt:
        return first(matching(self.tables["findings"], severity=severity), most)
