"""Made-up logs and work orders from known laws, by a plain simulation that shares no code with the product.

Times are in hours. A plant has one block, `pump`, whose copies are tagged P1, P2, ...
"""

import math
import random
from collections import Counter
from dataclasses import dataclass, field

import pandas as pd

from sojourn import load_study
from sojourn.stages.run import Run
from sojourn.tables.failures import FAILURES, ITEM_SPANS, RECORD_PERIOD
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.operation import STATES
from sojourn.tables.output import Output

MEAN_SOJOURNS = {"off": 20, "normal": 60, "boost": 20}


@dataclass
class Truth:
    """`rates` are by component and state; `weibulls` are (scale, shape). `gaps` is the share not logged."""

    rates: dict = field(default_factory=dict)
    weibulls: dict = field(default_factory=dict)
    parts: dict = field(default_factory=dict)
    copies: int = 3
    running: dict = field(default_factory=lambda: {"off": 0, "normal": 1, "boost": 2})
    idle_wear: float = 0.2
    repair: float = 30.0
    gaps: float = 0.1

    def study(self, components, **keys):
        parts = {name: self.parts.get(name, 1) for name in components}
        pump = {"copies": self.copies, "parts": parts, "running": self.running, "idle_wear": self.idle_wear}
        return load_study(
            {
                "format": 1,
                "time_units": {"sojourn": "hour", "lifetime": "hour"},
                "components": components,
                "blocks": {"pump": pump | keys.pop("pump", {})},
                "states": {state: {"needs": {"parallel": ["pump"]}} for state in MEAN_SOJOURNS},
                "failures": {"items": {f"P{number + 1}": "pump" for number in range(self.copies)}},
                **keys,
            }
        )


@dataclass
class Records:
    """`exposure` is the copies' true logged time at risk, and `failures` their logged failures, by state."""

    log: list = field(default_factory=list)
    orders: list = field(default_factory=list)
    exposure: Counter = field(default_factory=Counter)
    failures: Counter = field(default_factory=Counter)

    def outputs(self):
        log = pd.DataFrame(self.log, columns=["unit", "state", "start", "duration"])
        columns = ["unit", "item", "component", "start", "end", "true_age"]
        orders = pd.DataFrame(self.orders, columns=columns).drop(columns="true_age")
        return given_outputs(log, orders)


def simulate(truth, hours, seed, units=("A",)):
    rng, records = random.Random(seed), Records()
    for unit in units:
        _simulate_unit(truth, hours, rng, unit, records)
    return records


def _simulate_unit(truth, hours, rng, unit, records):
    def new_lives():
        """The age at which the first Weibull part of each kind will fail."""
        return {
            name: min(rng.weibullvariate(*law) for _ in range(truth.parts.get(name, 1)))
            for name, law in truth.weibulls.items()
        }

    copies = range(truth.copies)
    ages, back, lives = [0.0 for _ in copies], [0.0 for _ in copies], [new_lives() for _ in copies]
    renewed = [False for _ in copies]
    now, state = 0.0, "normal"
    while now < hours:
        leaves, logged = (
            min(now + rng.expovariate(1 / MEAN_SOJOURNS[state]), hours),
            rng.random() >= truth.gaps,
        )
        if logged:
            records.log.append((unit, state, now, leaves - now))
        while now < leaves:
            working = [copy for copy in copies if back[copy] <= now]
            wear = {
                copy: 1 if rank < truth.running[state] else truth.idle_wear
                for rank, copy in enumerate(working)
            }
            events = [
                (leaves, None, None),
                *((back[copy], None, None) for copy in copies if copy not in wear),
            ]
            for copy in (copy for copy in working if wear[copy]):
                events += [
                    (now + (life - ages[copy]) / wear[copy], copy, name) for name, life in lives[copy].items()
                ]
                events += [
                    (now + rng.expovariate(rates[state] * truth.parts.get(name, 1) * wear[copy]), copy, name)
                    for name, rates in truth.rates.items()
                ]
            then, failed, name = min(events, key=lambda event: event[0])
            for copy in working:
                ages[copy] += wear[copy] * (then - now)
                records.exposure[state] += logged * wear[copy] * (then - now)
            now = then
            if name is not None:
                back[failed] = now + rng.expovariate(1 / truth.repair)
                end = back[failed] if back[failed] < hours else math.nan
                known = ages[failed] if renewed[failed] and logged else math.nan
                records.orders.append((unit, f"P{failed + 1}", name, now, end, known))
                records.failures[name, state] += logged
                ages[failed], lives[failed], renewed[failed] = 0.0, new_lives(), True
        state = rng.choice([other for other in MEAN_SOJOURNS if other != state])


def given_outputs(log, orders):
    """What the stages before `exposure` would make of a numeric log and work orders, but sooner."""
    orders = orders.assign(block="pump", open=orders["end"].isna(), date_only=False, file="made-up", row=1)
    spans = (
        orders.assign(end=orders["end"].fillna(orders["start"]))
        .groupby(["unit", "item", "block"], as_index=False, observed=True)
        .agg(start=("start", "min"), end=("end", "max"))
    )
    shares = log.groupby("state", observed=True)["duration"].sum() / log["duration"].sum()
    return {
        "sojourns": Output.of({SOJOURNS: log}),
        "limit_probabilities": Output.of({STATES: shares.rename("limit_probability").reset_index()}),
        "failures": Output.of({FAILURES: orders, ITEM_SPANS: spans, RECORD_PERIOD: [{"dated": False}]}),
    }


def learnt(study, records):
    """The `component_laws` table by component and state, with "" for all states; and the run."""
    run = Run(study, records.outputs())
    laws = run.output("component_laws").tables["component_laws"]
    return laws.fillna({"state": ""}).set_index(["component", "state"]), run
