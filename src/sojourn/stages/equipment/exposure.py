"""The stage that holds the failures against the time for which the parts were at risk."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sojourn.findings import Finding, refuse
from sojourn.learning.weibull import Ages
from sojourn.plant.equipment import Plant
from sojourn.plant.maintenance import Duty
from sojourn.stages.equipment import age_findings, exposure_findings
from sojourn.stages.equipment.bare_dates import at_noon
from sojourn.stages.equipment.block_history import BlockHistory, copies_of
from sojourn.stages.equipment.items_now import items_now, unit_times
from sojourn.stages.equipment.observed_time import ObservedTime, observed_time
from sojourn.stages.stage import stage
from sojourn.study import STUDY_FILE
from sojourn.study.components import Learning
from sojourn.study.failures import Failures
from sojourn.study.settings import TimeUnits
from sojourn.tables.failures import FAILURES, ITEM_SPANS, RECORD_PERIOD
from sojourn.tables.laws import AGES, EXPOSURE
from sojourn.tables.logs import LOG_CLOCK, SOJOURNS
from sojourn.tables.operation import STATES
from sojourn.tables.outlook import ITEMS_NOW
from sojourn.tables.output import Output


@stage(EXPOSURE, AGES, ITEMS_NOW)
def exposure(
    failures: Output,
    sojourns: Output,
    limit_probabilities: Output,
    plant: Plant | None,
    duties: Mapping[str, Duty],
    learning: Mapping[str, Learning],
    critical_level: int,
    replaced_blocks: tuple[str, ...],
    inspected_blocks: tuple[str, ...],
    failure_options: Failures | None,
    time_units: TimeUnits,
) -> Output:
    """How often each component failed in the observed time and in each state, and for how long its parts were
    at risk. Also which items are down now, and how old the others are."""
    if plant is None or failure_options is None or failures[RECORD_PERIOD].empty:
        return Output()
    tally = _Tally(plant, learning, critical_level, replaced_blocks, inspected_blocks)
    is_life = failures[FAILURES]["age"].notna()
    tally.add_life_tables(failures[FAILURES][is_life])
    if ITEM_SPANS.name in failures.tables or not is_life.any():
        shares, period = _shares(limit_probabilities, plant), failures[RECORD_PERIOD].iloc[0]
        observed = observed_time(sojourns[SOJOURNS], failures[ITEM_SPANS], period, shares, time_units.sojourn)
        orders = failures[FAILURES][~is_life]
        if observed.source == "log":
            orders = at_noon(orders, failure_options, time_units.sojourn)
            if len(orders) and (sojourns[LOG_CLOCK]["zoned"] != period["zoned"]).any():
                tally.findings.append(exposure_findings.one_zone(period["zoned"]))
        orders, tick = _placed(orders, observed), time_units.sojourn_in_lifetime / observed.clock.ticks
        guessed = any(finding.code == "assumed_component" for finding in failures.findings)
        units = unit_times(observed, orders, sojourns[SOJOURNS])
        by_block, histories = orders.groupby("block", observed=True).indices, []
        for block, names in _covered(plant, learning, failure_options, observed).items():
            tags = [tag for tag, owner in failure_options.items.items() if owner == block]
            own = orders.take(by_block.get(block, []))
            histories.append(BlockHistory(block, copies_of(plant, duties, names), tags, own, observed))
            parts = plant.blocks[names[0]].parts
            tally.add_block(histories[-1], parts, tick, guessed)
            tally.items.append(items_now(histories[-1], units, tick, tally.tells_ages(histories[-1], parts)))
        tally.findings += exposure_findings.of_observed_time(
            observed, orders, histories, tick, time_units.lifetime
        )
        tally.findings += exposure_findings.of_states(orders, tally.at_rest, learning, observed)
    return tally.output()


@dataclass
class _Tally:
    """Gathers the stage's rows, in the lifetime unit."""

    plant: Plant
    learning: Mapping[str, Learning]
    level: int
    replaced: tuple[str, ...]
    inspected: tuple[str, ...]
    rows: list[pd.DataFrame] = field(default_factory=list)
    ages: list[pd.DataFrame] = field(default_factory=list)
    items: list[pd.DataFrame] = field(default_factory=list)
    ageless: set[str] = field(default_factory=set)  # blocks whose ages cannot be told
    at_rest: list[int] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def add_life_tables(self, lives: pd.DataFrame) -> None:
        for component, own in lives.groupby("component", observed=True):
            entry, age, parts = (own[key].to_numpy(float) for key in ("entry", "age", "count"))
            failed = parts * own["failed"].to_numpy(bool)
            self._count(component, [None], [failed.sum()], [parts @ (age - entry)])
            self._watch(component, Ages(*(each[age > entry] for each in (entry, age, parts, failed))))

    def add_block(self, history: BlockHistory, parts: Mapping[str, int], tick: float, guessed: bool) -> None:
        """`guessed` says that the orders name no component, and were all taken for the one that is learnt."""
        states, named = list(self.plant.needs), set(history.orders["component"].dropna().unique())
        for component, count in parts.items():
            given, learnt = self.plant.components[component], self.learning[component].method
            if len(history.orders) and component not in named and (not named or (guessed and not learnt)):
                continue  # had it failed, the orders would not show it
            relative = learnt or self._is_weibull(component)
            speeds = np.array([given.speed(state, self.level) if relative else 1.0 for state in states])
            by_state, stateless, at_rest = history.failures(component, speeds)
            known = by_state if history.observed.source == "log" else [None] * len(states)
            self._count(
                component, [*states, None], [*known, stateless], [*history.exposure * count * tick, 0]
            )
            self.at_rest += list(at_rest)
            if self._is_weibull(component):
                unknown = age_findings.unknown_ages(history, component, speeds)
                if unknown:
                    self.findings.append(unknown)
                    self.ageless.add(history.block)
                else:
                    if learnt:
                        replaced = history.block in self.replaced
                        self.findings += age_findings.of_ages(history, component, count, replaced)
                    entry, age, watched, failed = history.ages(component, speeds)
                    self._watch(component, Ages(entry * tick, age * tick, watched * count, failed))

    def tells_ages(self, history: BlockHistory, parts: Mapping[str, int]) -> bool:
        """Whether a block that has been added has ages that matter, and that its orders show."""
        matter = history.block in self.replaced + self.inspected or any(map(self._is_weibull, parts))
        return matter and not history.untagged and history.block not in self.ageless

    def output(self) -> Output:
        keys = EXPOSURE.joined(self.rows).groupby(["component", "state"], dropna=False, sort=False)
        rows = keys.sum(min_count=1).reset_index()
        metrics = {"components": rows["component"].nunique(), "failures": rows["failures"].sum()}
        tables = {EXPOSURE: rows, AGES: AGES.joined(self.ages), ITEMS_NOW: ITEMS_NOW.joined(self.items)}
        return Output.of(tables, self.findings, metrics)

    def _is_weibull(self, component: str) -> bool:
        lives = self.plant.components[component].lives
        return self.learning[component].method == "weibull" or any(life.shape != 1 for life in lives)

    def _count(
        self, component: str, states: list[str | None], failures: list[float], times: list[float]
    ) -> None:
        columns = {"component": component, "state": states, "failures": failures, "exposure": times}
        self.rows.append(EXPOSURE.frame(pd.DataFrame(columns)))

    def _watch(self, component: str, ages: Ages) -> None:
        if self._is_weibull(component):
            self.ages.append(pd.DataFrame({"component": component, **ages._asdict()}))


def _shares(limit_probabilities: Output, plant: Plant) -> pd.Series:
    """Each state's share of time, for the time whose state is not known."""
    states = limit_probabilities[STATES].astype({"state": str}).set_index("state").reindex(list(plant.needs))
    for column in ("limit_probability", "observed_share"):
        if states[column].sum() > 0:
            return states[column].fillna(0)
    message = (
        "The parts' time at risk depends on each state's share of time, which is not known. Deliver a log, "
        "or give an `operation` with a single long-run mix."
    )
    raise refuse("no_shares_for_exposure", message, STUDY_FILE)


def _placed(orders: pd.DataFrame, observed: ObservedTime) -> pd.DataFrame:
    """With their items' rows, and their times on the timeline. One of unknown length takes no time.

    `began` keeps the start on the orders' own scale.
    """
    keys = ["unit", "item"]
    owners = pd.MultiIndex.from_frame(observed.items[keys]).get_indexer(
        pd.MultiIndex.from_frame(orders[keys])
    )
    places = observed.items["place"].to_numpy()[owners]
    ends = orders["end"].fillna(orders["start"]).mask(orders["open"], np.inf)
    start, end = (observed.clock.at(places, times.to_numpy()) for times in (orders["start"], ends))
    return orders.assign(
        owner=owners, began=orders["start"], start=start, end=end, cell=observed.timeline.cells_before(start)
    )


def _covered(
    plant: Plant, learning: Mapping[str, Learning], options: Failures, observed: ObservedTime
) -> dict[str, list[str]]:
    """The study's blocks whose failures the orders would show, each with its blocks in the plant."""
    covered, found = {options.block, *options.items.values(), *observed.items["block"]}, defaultdict(list)
    for name, block in plant.blocks.items():
        implied = not (options.block or options.items) and any(learning[part].method for part in block.parts)
        if implied or (block.origin or name) in covered:
            found[block.origin or name].append(name)
    return found
