"""Maintained plants, and two plain programs that solve them straight from the study's words."""

import math
from itertools import product

import numpy as np
from scipy.linalg import expm

from sojourn import load_study
from sojourn.models.interface import Problem, Upkeep
from sojourn.models.maintained.solver import Maintained
from sojourn.models.transitions import Transitions
from sojourn.plant.lifetime import Lifetimes
from sojourn.stages.operation.process import process_from
from sojourn.stages.run import Run
from sojourn.tables.output import Output

HOURS = {"format": 1, "time_units": {"sojourn": "hour", "lifetime": "hour"}}


def model_of(content, seed=1):
    study = load_study(content)
    run = Run(study, {"sojourns": Output()})
    process = process_from(*map(run.output, ("transition_probabilities", "limit_probabilities", "fit_tests")))
    transitions = process and Transitions.of(process, study.time_units.sojourn_in_lifetime)
    shares = dict.fromkeys(study.states, 1.0)
    problem = Problem(
        Lifetimes(study.plant),
        shares,
        study.permitted,
        transitions,
        study.idle_wear,
        study.simulation.runs,
        seed,
    )
    return Maintained(problem, Upkeep(study.upkeep, study.duties, study.critical_level))


def one_state(life, needs=1, **block):
    """One block, of which so many copies are needed."""
    return HOURS | {
        "components": {"part": life},
        "blocks": {"unit": {"parts": {"part": 1}, **block}},
        "states": {"on": {"needs": {"at_least": needs, "of": ["unit"]}}},
    }


PUMPS_AND_VALVE = HOURS | {
    "components": {"pump": {"mean": 1000}, "valve": {"mean": 5000}},
    "blocks": {
        "pump": {"copies": 3, "parts": {"pump": 1}, "repair": 50},
        "valve": {"parts": {"valve": 1}, "repair": 10},
    },
    "states": {"on": {"needs": {"series": ["valve", {"at_least": 2, "of": ["pump"]}]}}},
}


def random_study(seed, independent=False, markov=True):
    """Three blocks in three states, with exponential sojourns. Failures are common, so all cases occur."""
    rng, names, states = np.random.default_rng(seed), ["a", "b", "c"], ["x", "y", "z"]
    components, blocks = {}, {}

    def maybe(probability=0.4):
        return not independent and rng.random() < probability

    for name in names:
        copies, repair = int(rng.integers(1, 4 if name == "a" else 3)), rng.uniform(0.5, 3)
        components[name] = {"rate": rng.uniform(0.02, 0.2)}
        block = {"parts": {name: int(rng.integers(1, 3))}, "copies": copies, "repair": repair}
        block |= {"capacity": int(rng.integers(2, 6)), "costs": {"repair": 7, "replace": 3, "inspect": 1}}
        if maybe():
            components[name]["in_state"] = {"y": {"rate": rng.uniform(0.1, 0.4)}}
        if maybe(0.6):
            block["crew"] = "crew"
        if maybe():
            block["repair_in"] = ["x", "z"]
        if maybe(0.6):
            block["running"] = {"y": 1, "z": copies} if maybe() else 1
        if maybe(0.6):
            block["idle_wear"] = float(rng.choice([0, 0.3]))
        if maybe():
            block["common_cause"] = 0.2
        if not markov:
            if "common_cause" not in block and rng.random() < 0.7:
                components[name] = {"weibull": {"scale": rng.uniform(6, 20), "shape": rng.uniform(0.7, 3)}}
                if maybe():
                    components[name]["in_state"] = {"y": {"weibull": {"scale": 8, "shape": 1.5}}}
            block["repair"] = {"family": "uniform", "low": repair / 2, "high": repair * 1.5}
            if rng.random() < 0.5:
                block["replace"] = {"age": rng.uniform(5, 12), "takes": float(rng.choice([0, 0.5]))}
            if maybe():
                block["inspect"] = {"every": rng.uniform(1, 5)}
        blocks[name] = block
    total = sum(block["copies"] * block["capacity"] for block in blocks.values())
    of_c = blocks["c"]["copies"] * blocks["c"]["capacity"]
    needs = [
        {"series": [{"parallel": ["a"]}, {"parallel": ["b", "c"]}]},
        {"parallel": [{"series": ["b"]}, {"at_least": 2, "of": ["a", "c"]}]},
        {"supply": 0.55 * total, "from": names},
        {"series": [{"series": [{"parallel": ["c"]}]}, {"supply": 0.5 * (total - of_c), "from": ["a", "b"]}]},
        {"parallel": ["a"]},
        "nothing",
    ]
    chosen = [needs[rng.integers(4)], *(needs[number] for number in rng.integers(6, size=2))]
    by_state = {state: {"needs": own, "outage_cost": 5} for state, own in zip(states, chosen, strict=True)}
    for state in by_state.values():
        state |= {"shortfall_cost": 2} if "supply" in str(state["needs"]) else {}
    transitions = {}
    for state in states:
        share, mean = round(rng.uniform(0.2, 0.8), 2), rng.uniform(0.5, 8)
        others = zip([other for other in states if other != state], (share, 1 - share), strict=True)
        transitions[state] = {other: {"probability": own, "mean": mean} for other, own in others}
    return HOURS | {
        "components": components,
        "blocks": blocks,
        "maintenance": {"crews": {"crew": int(rng.integers(1, 3))}},
        "states": by_state,
        "operation": {"initial": {"x": 1}, "transitions": transitions},
    }


def is_up(study, needs, working):
    if needs == "nothing":
        return True
    if "supply" in needs:
        return not missing(study, needs, working)
    members = needs.get("series") or needs.get("parallel") or needs["of"]
    up = sum(working[each] if isinstance(each, str) else is_up(study, each, working) for each in members)
    size = sum(study["blocks"][each]["copies"] if isinstance(each, str) else 1 for each in members)
    return up >= needs.get("at_least", size if "series" in needs else 1)


def missing(study, needs, working):
    if "series" in needs and isinstance(supply := needs["series"][-1], dict) and "supply" in supply:
        return (
            missing(study, supply, working) if is_up(study, needs["series"][0], working) else supply["supply"]
        )
    if "supply" not in needs:
        return 0
    return max(
        needs["supply"] - sum(working[name] * study["blocks"][name]["capacity"] for name in needs["from"]), 0
    )


def paces(study, name, state, works):
    """Of each copy that works."""
    block = study["blocks"][name]
    needed, running = f"'{name}'" in str(study["states"][state]["needs"]), block.get("running", {})
    to_run = running * needed if isinstance(running, int) else running.get(state, block["copies"] * needed)
    return [1 if rank < to_run else block.get("idle_wear", 1) for rank in range(works)]


def served(study, state, waiting):
    """How many of each block's waiting copies are under repair."""
    free, counts = study["maintenance"]["crews"]["crew"], {}
    for name, block in study["blocks"].items():
        counts[name] = waiting[name] * (state in block.get("repair_in", [state]))
        if "crew" in block:
            counts[name] = min(counts[name], free)
            free -= counts[name]
    return counts


def brute_force(study):
    """One Markov chain over the state and every single copy: the four long-run figures, and the lifetime's
    mean and its risk at a time."""
    blocks, operation = study["blocks"], study["operation"]["transitions"]
    owners = [name for name, block in blocks.items() for _ in range(block["copies"])]
    cells = {
        cell: at for at, cell in enumerate(product(study["states"], product((1, 0), repeat=len(owners))))
    }
    rates, rows = np.zeros((len(cells),) * 2), []
    for (state, works), at in cells.items():
        working = {
            name: sum(up for up, own in zip(works, owners, strict=True) if own == name) for name in blocks
        }
        repairs = served(study, state, {name: blocks[name]["copies"] - working[name] for name in blocks})
        cost = 0
        for other, given in operation[state].items():
            rates[at, cells[other, works]] += given["probability"] / given["mean"]
        for name, block in blocks.items():
            part, beta = study["components"][name], block.get("common_cause", 0)
            rate = part.get("in_state", {}).get(state, part)["rate"] * block["parts"][name]
            up, down = ([n for n, own in enumerate(owners) if own == name and works[n] == v] for v in (1, 0))
            speeds = paces(study, name, state, len(up))
            moves = [([copy], (1 - beta) * rate * pace) for copy, pace in zip(up, speeds, strict=True)]
            moves += [(up, beta * rate * max(speeds))] if up else []
            moves += [([copy], 1 / block["repair"]) for copy in down[: repairs[name]]]
            cost += block["costs"]["repair"] * repairs[name] / block["repair"]
            for copies, speed in moves:
                rates[at, cells[state, tuple(v ^ (n in copies) for n, v in enumerate(works))]] += speed
        own = study["states"][state]
        down, short = not is_up(study, own["needs"], working), missing(study, own["needs"], working)
        rows.append((down, short, cost + down * own["outage_cost"] + short * own.get("shortfall_cost", 0)))
    generator, rows = rates - np.diag(rates.sum(axis=1)), np.array(rows)
    shares = np.linalg.solve(np.vstack([np.ones(len(cells)), generator.T[1:]]), np.eye(len(cells))[0])
    (unavailability, shortfall, cost), up = shares @ rows, rows[:, 0] == 0
    frequency, inner = shares[up] @ rates[np.ix_(up, ~up)].sum(axis=1), generator[np.ix_(up, up)]
    mean = np.linalg.solve(-inner, np.ones(up.sum()))[0]
    return (unavailability, frequency, shortfall, cost), mean, lambda time: 1 - expm(inner * time)[0].sum()


def plain_history(study, length, rng):
    """One history's four long-run figures, by looking at every copy at every event."""
    blocks, operation = study["blocks"], study["operation"]["transitions"]

    def new():
        return {"status": "works", "hazard": 0.0, "limit": rng.exponential(), "age": 0.0}

    def law(name):
        part = study["components"][name]
        part = part.get("in_state", {}).get(state, part)
        return (
            (part["weibull"]["scale"], part["weibull"]["shape"])
            if "weibull" in part
            else (1 / part["rate"], 1)
        )

    def fail(copy, block):
        every = block.get("inspect", {}).get("every")
        copy |= {
            "status": "hidden" if every else "waits",
            "known": (time // every + 1) * every if every else time,
        }
        copy["work"] = rng.uniform(block["repair"]["low"], block["repair"]["high"])
        totals[3] += block["costs"]["repair"]

    copies = {name: [new() for _ in range(block["copies"])] for name, block in blocks.items()}
    time, state, was_down, totals = 0.0, "x", False, np.zeros(4)
    while time < length:
        by = {
            s: {n: [c for c in own if c["status"] == s] for n, own in copies.items()}
            for s in ("works", "waits")
        }
        working, own = {name: len(each) for name, each in by["works"].items()}, study["states"][state]
        down, short = not is_up(study, own["needs"], working), missing(study, own["needs"], working)
        repairs = served(study, state, {name: len(each) for name, each in by["waits"].items()})
        targets = operation[state]
        events, wearing, mending = (
            [(rng.exponential(next(iter(targets.values()))["mean"]), "change", None, None)],
            [],
            [],
        )
        for name, block in blocks.items():
            (scale, shape), beta = law(name), block.get("common_cause", 0)
            count, speeds = block["parts"][name] * (1 - beta), paces(study, name, state, working[name])
            for copy, pace in zip(by["works"][name], speeds, strict=True):
                if pace:
                    now, end = ((copy[key] / count) ** (1 / shape) for key in ("hazard", "limit"))
                    wearing.append((copy, pace, now, scale, shape, count))
                    events.append(((end - now) * scale / pace, "fails", copy, name))
                    events.append(
                        (
                            (block.get("replace", {}).get("age", math.inf) - copy["age"]) / pace,
                            "old",
                            copy,
                            name,
                        )
                    )
            if beta and any(speeds):
                events.append(
                    (rng.exponential(scale / (beta * block["parts"][name] * max(speeds))), "all", None, name)
                )
            for copy in sorted(by["waits"][name], key=lambda copy: copy["known"])[: repairs[name]]:
                mending.append(copy)
                events.append((copy["work"], "back", copy, name))
            events += [(c["known"] - time, "found", c, name) for c in copies[name] if c["status"] == "hidden"]
            events += [
                (c["known"] - time, "back", c, name) for c in copies[name] if c["status"] == "replaced"
            ]
        wait, event, copy, name = min(events, key=lambda each: each[0])
        lost = down * own["outage_cost"] + short * own.get("shortfall_cost", 0)
        totals += (down * wait, down and not was_down, short * wait, lost * wait)
        time, was_down = time + wait, down
        for each, pace, now, scale, shape, count in wearing:
            each |= {"age": each["age"] + pace * wait, "hazard": count * (now + pace * wait / scale) ** shape}
        for each in mending:
            each["work"] -= wait
        if event == "change":
            state = rng.choice(list(targets), p=[given["probability"] for given in targets.values()])
        elif event in ("fails", "all"):
            for each in [copy] if copy else by["works"][name]:
                fail(each, blocks[name])
        elif event == "found":
            copy["status"] = "waits"
        elif event == "old":
            totals[3] += blocks[name]["costs"]["replace"]
            takes = blocks[name]["replace"]["takes"]
            copy |= {"status": "replaced", "known": time + takes} if takes else new()
        else:
            copy |= new()
    inspections = sum(
        b["copies"] * b["costs"]["inspect"] / b["inspect"]["every"] for b in blocks.values() if "inspect" in b
    )
    return totals / time + (0, 0, 0, inspections)
