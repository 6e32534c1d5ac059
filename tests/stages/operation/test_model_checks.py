import numpy as np
import pandas as pd
import pytest
from scipy import stats

from check_trials import checks_of
from known_plants import SOUND_PLANTS, as_outputs
from operation_runs import BARE, walks
from sojourn.operation.checks.drift import _log_rank
from sojourn.operation.checks.markov_order import _pearson
from sojourn.study.loading import load_study
from sojourn.tables.uncertainty import MODEL_CHECKS
from stage_runs import evaluate


def checked(log, **keys):
    output = evaluate("model_checks", load_study(BARE | keys), as_outputs(log))
    rows = output[MODEL_CHECKS].drop_duplicates("check").set_index("check")
    return rows, {finding.code: finding.message for finding in output.findings}


def ring(size, forward=0.5, repeat=0.0, seed=1):
    """A walk round a, b and c. With chance `repeat` a step is the same as the one before."""
    rng = np.random.default_rng(seed)
    steps = np.where(rng.random(size) < forward, 1, 2)
    steps = steps[np.maximum.accumulate(np.arange(size) * (rng.random(size) >= repeat))]
    path = np.append(0, steps.cumsum() % 3)
    names = {"state": path[:-1], "next_state": path[1:]}
    columns = {key: pd.Categorical.from_codes(codes, list("abc")) for key, codes in names.items()}
    log = pd.DataFrame(columns).assign(duration=rng.gamma(2, 5, size), censored=False, realization=1)
    return log.assign(start=log["duration"].cumsum() - log["duration"])


def lengthened(log, last, factor):
    late = (log["state"] == "b") & (log.index >= len(log) - last)
    return log.assign(duration=log["duration"].mask(late, log["duration"] * factor))


def test_a_sound_log_passes_quietly():
    rows, findings = checked(ring(900))
    assert set(rows["verdict"]) == {"consistent"}
    assert not findings


def test_a_short_log_has_too_few_data():
    rows, findings = checked(walks("a b c a b"))
    assert set(rows["verdict"]) == {"too few data"}
    assert list(findings) == ["too_few_data_to_check"]


def test_memory_is_found_and_measured():
    rows, findings = checked(ring(3000, repeat=0.5))
    found = rows.loc["memory"]
    assert found["previous_state"] != found["to_state"]
    assert (found["observed"], found["expected"]) == pytest.approx((0.75, 0.5), abs=0.06)
    assert f"After '{found['previous_state']}'" in findings["next_state_has_memory"]


def test_no_memory_is_counted_across_realizations():
    log = ring(3000, repeat=0.5)
    assert checked(log.assign(realization=log.index))[0].loc["memory", "verdict"] == "too few data"


def test_a_doubled_sojourn_is_named_with_its_size_and_date():
    log = lengthened(ring(1200), 300, 2)
    dates = pd.Timestamp("2024-01-01", tz="UTC") + pd.to_timedelta(log.index, "h")
    rows, findings = checked(log.assign(started_at=dates))
    found = rows.loc["drift"]
    assert (found["state"], found["quantity"]) == ("b", "mean_sojourn")
    assert found["observed"] / found["expected"] == pytest.approx(2, rel=0.2)
    assert all(part in findings["recent_records_differ"] for part in ("'b'", "`window.start`", "2024-02-0"))


def test_changed_transitions_are_found():
    rows, _ = checked(ring(1200, forward=np.where(np.arange(1200) < 900, 0.5, 0.9)))
    found = rows.loc["drift"]
    assert (found["quantity"], found["verdict"]) == ("probability", "differs")
    assert found["observed"] == pytest.approx(0.9, abs=0.08)


@pytest.mark.parametrize("units", [1, 4, 400])
def test_an_untimed_log_goes_by_its_order(units):
    log = lengthened(ring(1200), 300, 2).assign(start=np.nan, row=np.arange(1200))
    owners = log.index % units if units < 10 else np.random.default_rng(1).permutation(units).repeat(3)
    _, findings = checked(log.assign(unit=owners.astype(str)).sort_values("unit", kind="stable"))
    assert "no times" in findings["recent_records_differ"]
    assert "'b'" in findings["recent_records_differ"]


def test_on_a_huge_log_a_slight_difference_is_no_warning_and_a_recent_one_is_not_diluted():
    log = ring(400_000, repeat=0.03)
    rows, findings = checked(lengthened(log, 200_000, 1.04))
    assert rows.loc[["memory", "drift"], "verdict"].tolist() == ["differs slightly"] * 2
    assert not findings
    found = checked(lengthened(log, 400, 2))[0].loc["drift"]
    assert (found["verdict"], found["state"], found["sampled"]) == ("differs", "b", True)
    assert found["observed"] / found["expected"] == pytest.approx(2, rel=0.2)


def test_rounding_in_fixed_sojourns_is_no_change():
    log = ring(600)
    assert checked(log.assign(duration=8 + 1e-12 * log.index))[0].loc["drift", "verdict"] == "consistent"


def fleet():
    """Units that all stop at once, so their last completed sojourns are short and end by the quick exit."""
    rng, rows = np.random.default_rng(1), []
    for unit in range(1500):
        state, now = "a", 0.0
        while now < 12:
            following = rng.choice(["b", "c"]) if state == "a" else "a"
            duration = rng.exponential(8 if following == "c" else 1)
            cut = now + duration > 12
            rows.append((str(unit), state, None if cut else following, now, min(duration, 12 - now), cut))
            state, now = following, now + duration
    columns = ["unit", "state", "next_state", "start", "duration", "censored"]
    return pd.DataFrame(rows, columns=columns).assign(realization=1)


@pytest.mark.parametrize("events", [False, True])
def test_a_fleet_does_not_look_changed_for_being_cut_off(events):
    log = fleet()
    found, findings = checked(log.assign(duration=log["duration"].mask(log["censored"] & events, 0)))
    assert found.loc["drift", "verdict"] == "consistent"
    assert events or "`censoring: adjust`" in findings["shares_miss_observed"]


def test_two_states_can_have_no_memory():
    rows, findings = checked(walks("a b " * 40))
    assert rows.loc["memory", "verdict"] == "does not apply"
    assert "previous" not in findings.get("too_few_data_to_check", "")


def test_shares_that_miss_are_named():
    rows, findings = checked(walks(*["a:5 b:1 a:5 b:1 a:5 b:0"] * 10, *["a:5 b:0"] * 60, *["c:9 a:0"] * 20))
    assert rows.loc["shares", "verdict"] == "differs"
    assert "'c' 0.0%" in findings["shares_miss_observed"]


def test_the_calibration_measures_what_the_stage_publishes():
    plant = SOUND_PLANTS["glimpses"]
    rows, _ = checked(plant.log(500, np.random.default_rng(1)), censoring="adjust")
    direct = checks_of(plant, plant.walk(500, np.random.default_rng(1)))
    assert rows["p_value"].to_dict() == pytest.approx({check: each.p_value for check, each in direct.items()})


def test_the_moments_of_a_sparse_table_match_simulation():
    rows, columns = [2, 3, 40, 5], [3, 3, 44]
    tables = stats.random_table(rows, columns, seed=1).rvs(100_000)
    expected = np.outer(rows, columns) / 50
    statistics = ((tables - expected) ** 2 / expected).sum(axis=(1, 2))
    assert _pearson(tables[0]) == pytest.approx(
        (statistics[0], statistics.mean(), statistics.var()), rel=0.04
    )


def test_log_rank_scores_give_the_usual_numerator():
    rng = np.random.default_rng(1)
    durations, ended = rng.integers(1, 9, 60).astype(float), rng.random(60) < 0.7
    gap = sum(
        (ended & (durations == time)).sum() * (durations[:20] >= time).sum() / (durations >= time).sum()
        for time in np.unique(durations)
    )
    assert _log_rank(durations, ended)[:20].sum() == pytest.approx(gap - ended[:20].sum())
