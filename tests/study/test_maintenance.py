import pytest
from scipy import stats

from sojourn import InputError
from sojourn.study.loading import parse_study

STUDY = """\
format: 1
time_units: {sojourn: minute, lifetime: day}
components:
  motor: {rate: 0.01}
blocks:
  pump: {copies: 3, parts: {motor: 1}, capacity: 60, repair: 36 h, crew: fitters}
  train: {copies: 2, series: [valve]}
  valve: {parts: {motor: 1}}
maintenance: {repair: 2, crews: {fitters: 1}}
states:
  boost: {needs: {supply: 120, from: [pump]}, outage_cost: 10/h}
  flush: {needs: {parallel: [train]}}
"""


def changed(old, new):
    assert old in STUDY
    return parse_study(STUDY.replace(old, new).encode())


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("crew: fitters", "crew: fiters", 6, "Did you mean 'fitters'?"),
        ("{fitters: 1}", "1", 6, "Write `maintenance: {crews: {fitters: 1}}`"),
        ("{fitters: 1}", "{fitters: 0}", 9, "Use 1 or more"),
        ("36 h,", "36 h, running: 4,", 6, "4 cannot run out of 3"),
        ("36 h,", "36 h, running: {boost: 4},", 6, "running.boost: 4 cannot run"),
        ("36 h,", "36 h, running: {bost: 1},", 6, "Did you mean 'boost'?"),
        ("36 h,", "36 h, running: all,", 6, "not a whole number"),
        ("36 h,", "36 h, repair_in: [flash],", 6, "Did you mean 'flush'?"),
        ("36 h,", "36 h, inspect: {evry: 5},", 6, "Did you mean 'every'?"),
        ("36 h,", "36 h, inspect: {every: 0},", 6, "above 0"),
        ("36 h,", "36 h, replace: {takes: 1},", 6, "`age` is required"),
        ("36 h,", "36 h, common_cause: 5,", 6, "The limit is 1"),
        ("36 h", "36 m", 6, "not a unit of time"),
        ("36 h", "-1", 6, "not a repair time"),
        ("36 h", "soon", 6, "`never`"),
        ("36 h", "{mean: 3}", 6, "`family` is required"),
        ("36 h", "{family: lognormel, mean: 3, sd: 1}", 6, "Did you mean 'lognormal'?"),
        ("36 h", "{family: lognormal, mean: 3}", 6, "`mean` and `sd`"),
        ("36 h", "{family: lognormal, mean: 3, sd: 0}", 6, "`family: fixed`"),
        ("36 h", "{family: fixed, value: -3}", 6, "a repair time cannot be negative"),
        ("36 h", "{family: fixed, value: 3 moons}", 6, "repair.value: 'moons' is not a unit"),
        ("supply: 120", "supply: 181", 11, "give only 180"),
        ("supply: 120, ", "", 11, "go together"),
        ("from: [pump]", "form: [pump]", 11, "Did you mean 'from'?"),
        ("from: [pump]", "from: [pump, train]", 11, "'train' has no `capacity`"),
        ("from: [pump]", "from: [pump, pump]", 11, "listed twice"),
        ("from: [pump]", "from: [{parallel: [pump]}]", 11, "Make it a block"),
        ("series: [valve]", "series: [valve], repair: 5", 7, "for a block of `parts`"),
        ("[train]}", "[train]}, shortfall_cost: 5", 12, "needs no `supply`"),
        ("10/h", "10 h", 11, "not a rate"),
        ("rate: 0.01", "rate: 0.01/fortnight", 4, "not a unit of time"),
        ("rate: 0.01", "mean: 5/h", 4, "not a length of time"),
        ("lifetime: day", "lifetime: moon", 2, "not a unit"),
    ],
)
def test_a_mistake_gets_its_line_and_a_remedy(old, new, line, words):
    with pytest.raises(InputError) as caught:
        changed(old, new)
    (finding,) = caught.value.findings
    assert finding.row == line
    assert words in finding.message


@pytest.mark.parametrize(
    ("written", "a_day"),
    [
        ("rate: 2.5e-6/h", 6e-5),
        ("rate: 0.73 per year", 0.002),
        ("rate: 120 FIT", 2.88e-6),
        ("rate: [1e-3]", 1e-3),
        ("mean: 1200 h", 0.02),
        ("mean: 6 months", 2 / 365),
        ("weibull: {scale: 2 weeks, shape: 2}", 1 / 14),
    ],
)
def test_rates_and_lives_may_carry_units(written, a_day):
    assert changed("rate: 0.01", written).plant.components["motor"].lives[0].rate == pytest.approx(a_day)


def test_so_may_costs_and_the_other_times():
    study = changed(
        "states:", "horizon: 2 years\nrenewal: {mean: 12 h}\nrisk: {min_risk_time: 1 week}\nstates:"
    )
    assert (study.horizon, study.renewal.mean, study.risk.min_risk_time) == (730, 0.5, 7)
    assert study.upkeep.outage_costs == {"boost": 240}


@pytest.mark.parametrize(
    ("family", "peer"),
    [
        ("lognormal", lambda law: stats.lognorm(law.sigma, scale=2.718281828459045**law.mu)),
        ("gamma", lambda law: stats.gamma(law.shape, scale=law.scale)),
        ("weibull", lambda law: stats.weibull_min(law.shape, scale=law.scale)),
    ],
)
def test_a_repair_law_has_the_mean_and_sd_that_it_is_given(family, peer):
    law = changed("36 h", f"{{family: {family}, mean: 36 h, sd: 0.5}}").upkeep.policies["pump"].repair
    assert (peer(law).mean(), peer(law).std()) == pytest.approx((1.5, 0.5))


def test_each_copy_of_a_structure_is_maintained_as_its_blocks_say_in_the_order_of_the_study():
    policies = changed("36 h", "36 h").upkeep.policies
    assert {name: (each.repair.mean, each.crew) for name, each in policies.items()} == {
        "pump": (1.5, "fitters"),
        "valve [train 1]": (2, None),
        "valve [train 2]": (2, None),
    }
    assert next(iter(policies)) == "pump"


@pytest.mark.parametrize(
    ("running", "expected"), [("2", (2, 0)), ("{flush: 1}", (3, 1)), ("{boost: 0}", (0, 0))]
)
def test_a_block_runs_where_it_is_needed_or_named(running, expected):
    assert tuple(changed("36 h,", f"36 h, running: {running},").duties["pump"].running.values()) == expected


def test_capacities_add_up_as_decimals_do():
    study = parse_study(STUDY.replace("capacity: 60", "capacity: 0.7").replace("120", "2.1").encode())
    assert study.plant.gates[study.plant.needs["boost"]].at_least == 3
