"""What the user should know about the `restart` and `ageing` figures."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from sojourn.findings import Finding
from sojourn.models.registry import AGEING, RESTART

if TYPE_CHECKING:
    from sojourn.models.switching.solver import SwitchingSolution

    Solved = Mapping["Case", SwitchingSolution]

_DISAGREEMENT = 5  # standard errors; sampling error goes this far less than once in 100,000 checks
_NOISE = 3  # standard errors
# By whether the moments are simulated, and whether the curve is.
_SIMULATED = {(True, True): "figures", (True, False): "mean and sd", (False, True): "risk time and curve"}


class Case(NamedTuple):
    scenario: str
    model: str
    level: int


def switching_findings(
    solutions: Mapping[Case, SwitchingSolution | None],
    critical_level: int,
    permitted: float,
    runs: int | None,
    unit: str,
) -> Iterator[Finding]:
    found = {case: solution for case, solution in solutions.items() if solution is not None}
    if lost := [case for case in solutions if case not in found]:
        yield Finding(
            "error",
            "lifetime_not_found",
            f"No lifetime is given for {_named(lost)}: it has no exact solution, and some lives hold too "
            "many sojourns to simulate. Simplify the structures, or join states that switch fast.",
        )
    yield from _infinite(found)
    yield from _simulated(found)
    yield from _stretched(found, unit)
    yield from _risk_times(found, critical_level, permitted)
    yield from _checks(found, runs)
    yield from _worse(found, critical_level, unit)


def no_gains(subjects: str) -> Finding:
    return Finding(
        "info",
        "no_ageing_importance",
        f"The gain from better {subjects} is not given for the `ageing` model: each needs the model solved "
        "again, which is too slow for this plant. Go by the `mixture` rows of `importance`.",
    )


def _named(cases: Iterable[Case]) -> str:
    """Such as: `ageing` (current and optimal mix, level 1, 2)."""
    by_model: dict[str, list[Case]] = {}
    for case in cases:
        by_model.setdefault(case.model, []).append(case)
    return " and ".join(
        f"`{model}` ({' and '.join(dict.fromkeys(case.scenario for case in own))} mix, "
        f"level {', '.join(map(str, sorted({case.level for case in own})))})"
        for model, own in by_model.items()
    )


def _infinite(found: Solved) -> Iterator[Finding]:
    if endless := [case for case, solution in found.items() if solution.endless]:
        yield Finding(
            "warning",
            "plant_can_live_for_ever",
            f"The mean lifetime is infinite for {_named(endless)}: each state that the plant keeps returning "
            "to needs nothing, or can be kept up by blocks that do not wear (their rate is 0, or they are "
            "needed only where no time is spent). Go by the risk time, or say what can fail there.",
        )
    if vast := [
        case for case, solution in found.items() if math.isinf(solution.mean) and not solution.endless
    ]:
        yield Finding(
            "warning",
            "lifetime_beyond_numbers",
            f"The mean lifetime for {_named(vast)} is too long to compute with, and is given as infinite. "
            "Under `restart` that happens when a plant with many spares is renewed at every change of state: "
            "go by `ageing`.",
        )


def _simulated(found: Solved) -> Iterator[Finding]:
    groups: dict[tuple[str, str], list[Case]] = {}
    for case, solution in found.items():
        if what := _SIMULATED.get((solution.standard_error is not None, solution.curve_simulated)):
            groups.setdefault((what, solution.cause), []).append(case)
    for (what, cause), cases in groups.items():
        least = min(sample.runs for case in cases if (sample := found[case].sample))
        yield Finding(
            "info",
            "lifetime_simulated",
            f"The {what} for {_named(cases)} are simulated, from at least {least:,} lives each, as {cause}. "
            "The `lifetimes` table has their standard errors; `simulation.runs` sets the number of lives.",
        )


def _stretched(found: Solved, unit: str) -> Iterator[Finding]:
    lives = {case: each.sample.stretch for case, each in found.items() if each.sample and each.sample.stretch}
    early = {case: each.risk_time_stretch for case, each in found.items() if each.risk_time_stretch}
    if not (stretches := [*lives.values(), *early.values()]):
        return
    means = {case: each.mean for case, each in found.items() if each.standard_error is not None}
    shares = {
        "mean lifetime": [each.shift / means[case] for case, each in lives.items() if case in means],
        "risk time": [each.shift / found[case].curve.risk_time for case, each in early.items()],
    }
    worst = {name: max(known) for name, values in shares.items() if (known := [v for v in values if v > 0])}
    sizes = "".join(f", or {100 * share:.2g}% of the {name}" for name, share in worst.items())
    factor, shift = map(max, zip(*stretches, strict=True))
    yield Finding(
        "warning" if max(worst.values(), default=0) > 0.02 else "info",
        "sojourns_stretched",
        f"The plant changes state too often to simulate each change for {_named(lives | early)}. Its most "
        f"frequent changes were made up to {factor:.2g} times rarer and the sojourns before them as much "
        "longer, which keeps each state's share of time. That can move a failure by up to about "
        f"{shift:.2g} {unit}s{sizes}, which the standard errors do not include.",
    )


def _risk_times(found: Solved, critical_level: int, permitted: float) -> Iterator[Finding]:
    if missing := [case for case, solution in found.items() if math.isnan(solution.curve.risk_time)]:
        yield Finding(
            "error" if any(case.level == critical_level for case in missing) else "warning",
            "risk_time_not_found",
            f"No risk time is given for {_named(missing)}: it has no exact solution, and too few "
            f"simulated lives end on {'this' if permitted < 0.5 else 'the far'} side of a risk of "
            f"{permitted:g}. Bring `risk.permitted` nearer to 0.05, or raise `simulation.runs`.",
        )
    if rough := [case for case, solution in found.items() if solution.rough and case not in missing]:
        yield Finding(
            "warning",
            "risk_curve_rough",
            f"The risk curve or risk time for {_named(rough)} is less accurate than usual, as risk climbs in "
            "sharp steps and simulation could not help. Mind `risk_time_error` in the `lifetimes` table.",
        )


def _checks(found: Solved, runs: int | None) -> Iterator[Finding]:
    samples = {case: solution.sample for case, solution in found.items() if solution.sample}
    if runs and (cut := {case: sample.runs for case, sample in samples.items() if sample.runs < runs}):
        yield Finding(
            "warning",
            "simulation_runs_cut",
            f"`simulation.runs` asks for {runs:,} lives, but for {_named(cut)} as few as "
            f"{min(cut.values()):,} were simulated, since more would take too long. The standard errors are "
            "for the lives simulated.",
        )
    exact = {
        case: each for case, each in found.items() if each.standard_error is None and each.mean < math.inf
    }
    if unchecked := [case for case in exact if case.model == RESTART.name and case not in samples]:
        yield Finding(
            "warning" if runs else "info",
            "restart_not_simulated",
            f"Lives for {_named(unchecked)} hold too many sojourns to simulate, so the tables of the restart "
            "simulation leave them out. Their figures in `lifetimes` are exact and need no simulation.",
        )
    for case, solution in exact.items():
        if (sample := solution.sample) and not sample.stretch and sample.runs >= 100:
            mean, _, error = sample.moments
            if abs(mean - solution.mean) > _DISAGREEMENT * max(error, solution.sd / math.sqrt(sample.runs)):
                yield Finding(
                    "warning",
                    "simulation_disagrees",
                    f"For {_named([case])} the simulated mean lifetime, {mean:.6g} with standard error "
                    f"{error:.2g}, disagrees with the exact {solution.mean:.6g}. If that stays so with "
                    "another `simulation.seed`, trust neither, and report it as a fault in Sojourn.",
                )


def _worse(found: Solved, critical_level: int, unit: str) -> Iterator[Finding]:
    now = found.get(Case("current", AGEING.name, critical_level))
    for case, best in found.items():
        if now and case.scenario != "current" and (case.model, case.level) == (AGEING.name, critical_level):
            samples = [each.sample for each in (now, best) if each.standard_error is not None]
            noise = _NOISE * math.hypot(now.standard_error or 0, best.standard_error or 0)
            shifts = sum(sample.stretch.shift for sample in samples if sample and sample.stretch)
            if best.mean < now.mean * (1 - 1e-6) - noise - shifts:
                yield Finding(
                    "warning",
                    "optimum_worse_when_ageing",
                    f"The {case.scenario} mix is best by the published formula, but with wear carried across "
                    f"changes of state it shortens the mean lifetime, from {now.mean:.6g} to {best.mean:.6g} "
                    f"{unit}s. Do not change the mix on the strength of the `mixture` figure alone.",
                )
