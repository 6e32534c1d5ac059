"""How often the intervals cover the truth, and how wide they are, on simulated logs and failure records."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd

from known_plants import KnownPlant, as_outputs
from sojourn.models.interface import Problem, Upkeep
from sojourn.models.registry import AGEING, MAINTAINED, MIXTURE
from sojourn.models.transitions import Transitions
from sojourn.operation.chain import long_run
from sojourn.plant.lifetime import Lifetimes
from sojourn.stages.reliability.scenarios import current_problem, upkeep_from
from sojourn.stages.run import Run
from sojourn.study.loading import load_study
from sojourn.tables.laws import AGES, EXPOSURE, REPAIR_LAWS
from sojourn.tables.lifetimes import LIFETIMES
from sojourn.tables.maintained import OUTAGES
from sojourn.tables.output import Output
from sojourn.tables.uncertainty import INTERVALS
from sojourn.uncertainty.doubts import wear_change
from sojourn.uncertainty.responses import LongRun
from sojourn.uncertainty.routes import life_response

MODEL_FIGURES = [
    *(f"{model} {each}" for model in ("mixture", "ageing") for each in ("mean_lifetime", "risk_time")),
    "maintained mean_lifetime",
    "maintained unavailability",
]
OPERATION_FIGURES = ["p_bl", "M_bl", "M_b", "p_b"]
_ERROR_FACTOR, _EXPOSURE, _REPAIRS, _WATCHED = 3, 3.0, 8, 25


def solved(problem: Problem, exact: bool = True) -> dict[str, float]:
    """The `MODEL_FIGURES`, without the whole curves and the `restart` model."""
    figures = []
    for model in (MIXTURE, AGEING, MAINTAINED):
        guesses = np.array([1, math.nan if model == MAINTAINED else 0.1])
        figures += [*life_response(model, problem, 1, np.empty(0), guesses, exact).figures(problem)]
    return dict(zip(MODEL_FIGURES, [*figures[:-1], LongRun().figures(problem)[0]], strict=True))


def true_problem(plant: KnownPlant) -> Problem:
    """It starts as the plant's logs do where they have many realizations, and else at a random moment."""
    study = plant.study
    transitions = Transitions.of(plant.process, study.time_units.sojourn_in_lifetime)
    if plant.watch is None and plant.length > 1000:
        transitions = replace(transitions, initial=transitions.shares)
    shares = dict(zip(transitions.states, transitions.shares, strict=True))
    upkeep = Upkeep(study.upkeep, study.duties)
    return Problem(
        Lifetimes(study.plant), shares, study.permitted, transitions, study.idle_wear, upkeep=upkeep
    )


def operation_truths(plant: KnownPlant) -> dict[tuple[str, str, str], float]:
    """By figure, state and next state."""
    process, known = plant.process, {}
    run, names = long_run(process.probabilities, plant.means), process.states
    for state, name in enumerate(names):
        known |= {("p_b", name, ""): run.limit[state], ("M_b", name, ""): run.mean_sojourns[state]}
    for pair in process.laws:
        keys = names[pair[0]], names[pair[1]]
        known |= {("p_bl", *keys): process.probabilities[pair], ("M_bl", *keys): plant.means[pair]}
    return known


def intervals_from(study, outputs: dict[str, Output], exact: bool) -> pd.DataFrame:
    """By the stages. Exact models are solved only for the figures that are tried, which is far quicker."""
    run = Run(study, outputs)
    run.stages = {name: replace(stage, suite=None) for name, stage in run.stages.items()}
    if exact:
        operation = tuple(map(run.output, ("transition_probabilities", "limit_probabilities", "fit_tests")))
        settings = study.time_units, study.idle_wear, study.permitted, study.simulation
        problem = current_problem(operation, run.output("component_laws"), *settings)
        if problem is None:
            return INTERVALS.frame()
        upkeep = upkeep_from(
            study.upkeep, run.output("repair_laws"), run.output("best_policies"), study.duties, 1
        )
        found = solved(replace(problem, upkeep=upkeep))
        keys = {"scenario": "current", "level": 1, "method": "exact", "risk_time_method": "exact"}
        lives = [
            {
                "model": model,
                "mean": found[f"{model} mean_lifetime"],
                "risk_time": found.get(f"{model} risk_time"),
            }
            | keys
            for model in ("mixture", "ageing", "maintained")
        ]
        outages = {
            "scenario": "current",
            "method": "exact",
            "unavailability": found["maintained unavailability"],
        }
        outputs |= dict.fromkeys(("risk", "switching_lifetimes"), Output())
        outputs["maintained"] = Output.of({LIFETIMES: lives, OUTAGES: [outages]})
    return run.output("intervals")[INTERVALS]


def with_experts(plant: KnownPlant, rng: np.random.Generator) -> tuple:
    """The true rates are drawn from the lognormal laws that the study's error factors state."""
    components, truth = plant.equipment["components"], true_problem(plant)
    sigma = math.log(_ERROR_FACTOR) / 1.645
    for name in components:
        truth = wear_change(name, rng.lognormal(-(sigma**2) / 2, sigma))(truth)
    return (
        {"components": {name: own | {"error_factor": _ERROR_FACTOR} for name, own in components.items()}},
        {},
        truth,
    )


def with_records(plant: KnownPlant, rng: np.random.Generator) -> tuple:
    """Every law is learnt: a rate from three part-years, a Weibull law from 25 lives, a repair from 8."""
    components, exposures, ages = {}, [], []
    for name, own in plant.equipment["components"].items():
        if law := own.get("weibull"):
            components[name] = {"learn": "weibull"}
            lives = law["scale"] * rng.weibull(law["shape"], _WATCHED)
            watched = np.minimum(lives, law["scale"])
            ages += [
                (name, 0, *each) for each in zip(watched, np.ones(_WATCHED), lives == watched, strict=True)
            ]
            exposures.append((name, None, sum(lives == watched), watched.sum()))
        else:
            components[name] = own | {"learn": "rate"}
            exposures.append((name, None, rng.poisson(own["rate"] * _EXPOSURE), _EXPOSURE))
    repairs = []
    for name, policy in plant.study.upkeep.policies.items():
        mean = rng.exponential(policy.repair.mean, _REPAIRS).mean()
        repairs.append(
            {
                "block": name,
                "repairs": _REPAIRS,
                "parameters": json.dumps({"family": "exponential", "rate": 1 / mean}),
            }
        )
    tables = {
        table: pd.DataFrame(rows, columns=table.frame().columns)
        for table, rows in ((EXPOSURE, exposures), (AGES, ages))
    }
    outputs = {"exposure": Output.of(tables), "repair_laws": Output.of({REPAIR_LAWS: repairs})}
    return {"components": components, "maintenance": {"repair": "learn"}}, outputs, None


def trials(plant: KnownPlant, transitions: int, logs: int, seed: int = 1, laws=None) -> pd.DataFrame:
    """Each figure's `truth` beside its row of `intervals`, if any. `laws` is a `with_` function."""
    rng, rows = np.random.default_rng(seed), []
    exact = not any("weibull" in own for own in plant.equipment["components"].values())
    usual, operation = solved(true_problem(plant), exact), operation_truths(plant)
    for _ in range(logs):
        keys, outputs, truth = laws(plant, rng) if laws else ({}, {}, None)
        study = load_study(plant.equipment | plant.keys | keys) if keys else plant.study
        found = intervals_from(study, outputs | as_outputs(plant.log(transitions, rng)), exact)
        by_figure = {}
        for row in found.fillna({"state": "", "to_state": "", "model": ""}).to_dict("records"):
            symbol = ("M" if row["quantity"] == "mean_sojourn" else "p") + (
                "_bl" if row["to_state"] else "_b"
            )
            figure = f"{row['model']} {row['quantity']}" if row["model"] else symbol
            by_figure[figure, row["state"], row["to_state"]] = row
        truths = {
            (figure, "", ""): value
            for figure, value in (solved(truth) if truth else usual).items()
            if value < math.inf
        }
        truths |= {key: value for key, value in operation.items() if key in by_figure}
        rows += [
            {**by_figure.get(key, {}), "figure": key[0], "truth": value} for key, value in truths.items()
        ]
    return pd.DataFrame(rows)


def calibration(rows: pd.DataFrame) -> pd.DataFrame:
    """By figure: the share of intervals that hold the truth, where a missing one misses; and their width.

    That is their median width in logarithms, over that of the middle 95% of the estimates' errors.
    """

    def of(own: pd.DataFrame) -> pd.Series:
        needed = np.log(own["estimate"] / own["truth"]).quantile([0.025, 0.975]).diff().iloc[1]
        covered = own["truth"].between(own["low"], own["high"])
        stressed = own["truth"].between(
            own[["low", "stress"]].min(axis=1), own[["high", "stress"]].max(axis=1)
        )
        width = np.log(own["high"] / own["low"]).median() / needed
        return pd.Series({"coverage": covered.mean(), "with_stress": stressed.mean(), "width": width})

    with np.errstate(divide="ignore"):
        return rows.groupby("figure").apply(of)
