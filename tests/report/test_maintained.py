"""The summary, the report and `headline` for a plant as it is maintained."""

import math
from dataclasses import replace
from functools import cache

import pytest

from editions import Page, Stored, analysed, having, study_of, terminal
from sojourn.report.formats import cell_text
from sojourn.report.quantities import percent, share_up
from sojourn.report.verdict import verdict
from sojourn.store.changes import Changes
from sojourn.store.moves import moves as moves_of
from sojourn_pipelines.summary import brief, summary

HOURS = 8760


def text_of(edition):
    return " ".join(summary(edition.study, Stored(edition)).split())


@cache
def station(repair="100 h", **block):
    """Two pumps of 60 for a supply of 100. Each is down a tenth of the time, if it is repaired."""
    pump = {"copies": 2, "parts": {"pump": 1}, "capacity": 60, "repair": repair, "costs": {"repair": 50}}
    return analysed(
        study_of(
            time_units={"sojourn": "hour", "lifetime": "hour"},
            components={"pump": {"mean": 900}},
            blocks={"pump": pump | block},
            states={"on": {"needs": {"supply": 100, "from": ["pump"]}, "outage_cost": 3}},
            risk={"min_risk_time": 1},
        )
    )


def with_outages(edition, **columns):
    return having(edition, outages=edition.tables["outages"].assign(**columns))


def test_a_saving_whose_interval_holds_zero_is_doubted():
    rows = terminal().tables["intervals"]
    sure = having(terminal(), intervals=rows.assign(low=rows["low"].abs()))
    assert verdict(terminal().answers).endswith("11%. The records are too few to be sure of any gain.")
    assert verdict(sure.answers).endswith("by 11%.")


def test_the_report_says_which_rate_to_measure_next():
    components = {"seal": {"mean": 900, "error_factor": 3}, "<b>shaft": {"mean": 900, "error_factor": 5}}
    blocks = {"pump": {"parts": dict.fromkeys(components, 1), "repair": 10}}
    page = Page(analysed(study_of(components=components, blocks=blocks, states={"on": {"needs": "pump"}})))
    assert "record more failures, to learn the rate of '<b>shaft' better" in page.text("answers")
    assert [row[0] for row in page.rows("sources")] == ["the rate of '<b>shaft'", "the rate of 'seal'"]


def test_the_terminal_opens_with_its_maintenance_and_keeps_the_published_figure():
    page, text = Page(terminal()), text_of(terminal())
    row = terminal().tables["outages"].query("scenario == 'current'").iloc[0]
    ends = (
        terminal().tables["intervals"].query("quantity == 'availability' and model == 'maintained'").iloc[0]
    )
    for shown in (page.text("answers"), text):
        assert f"{1 - row['unavailability']:.3%}" in shown
        assert f"{HOURS * row['mean_down_time']:.1f} hours" in shown
        assert "Every block: repaired in 2 days on average; no wait for a crew." in shown
        assert "0.369 years (135 days) by the published formula" in shown
        assert f"{ends['low']:.3%} to {ends['high']:.3%}" in shown
        assert f"{ends['stress']:.3%}" in shown
        assert "20.5 days" in shown
        assert "They take the failure rates and the repair times as exact." in shown
    worst = terminal().tables["downtime"].query("scenario == 'current' and by == 'block'")
    worst = worst.loc[worst["downtime_share"].idxmax()]
    assert page.rows("downtime-by-block")[0][:3] == [worst["block"], "", f"{worst['downtime_share']:.1%}"]
    assert f"Look at {worst['block']} first" in page.text("advice")
    assert "Which parts matter, if nothing is repaired" in page.text("priorities")
    assert "135 days 0.369 years" in page.answer("mixture_mean")


def test_the_figures_are_for_a_year_whatever_the_unit():
    outages, cost = 0.81 * 2 / 900 * HOURS, (3 * 0.19 + 50 * 2 / 1000) * HOURS
    top, page = station().tables["headline"].iloc[0], Page(station())
    assert (top["leading_model"], top["assumes_no_repair"]) == ("maintained", False)
    assert top[["unavailability", "outages_a_year", "shortfall", "cost_a_year"]].tolist() == pytest.approx(
        [0.19, outages, 0.18 * 40 + 0.01 * 100, cost]
    )
    assert page.answer("availability") in [f"81.0% down {days} days a year" for days in (69.3, 69.4)]  # a tie
    assert page.answer("frequency") == f"{outages:.1f} one every 23.1 days"
    assert page.answer("cost") == f"{cost:,.0f}"
    assert page.answer("mean") == "18.8 days 450 hours"
    assert "supply of 100 needed, out of 120" in page.text("equipment")
    assert brief(Stored(station())) == "availability 81.0%, 15.8 outages a year (maintained)"


def test_simulated_figures_show_their_errors_and_bounds_read_as_bounds():
    simulated = with_outages(station(), method="simulated", standard_error=0.002, frequency_error=1 / HOURS)
    assert "simulated, standard error 0.20 percentage points" in text_of(simulated)
    assert Page(simulated).answer("frequency").startswith("15.8 Simulated, standard error 1.0 ")
    bound = with_outages(station(), method="bound", unavailability=4.04e-7, shortfall=math.nan)
    for shown in (text_of(bound), Page(bound).text("answers")):
        assert "at least 99.999959%" in shown and "at most 15.8" in shown
        assert "without the cost of outages" in shown and "length of an outage" not in shown


def test_no_repair_is_said_with_its_remedy():
    plain = analysed(
        study_of(
            components={"pump": {"rate": 2}},
            blocks={"pump": {"parts": {"pump": 1}}},
            states={"on": {"needs": "pump"}},
        )
    )
    for edition in (plain, station("never")):
        assert edition.tables["headline"]["assumes_no_repair"].item()
        assert "no_repair_assumed" in set(edition.tables["findings"]["code"])
        for shown in (text_of(edition), Page(edition).text("answers")):
            assert "no repair" in shown and "maintenance: {repair: 2 days}" in shown
        assert "with no repair" in brief(Stored(edition))
    assert station("never").tables["outages"]["reason"].item()[1:-1].replace("`", "") in Page(
        station("never")
    ).text("answers")


@pytest.mark.parametrize(
    ("factor", "columns", "harm", "words"),
    [
        (0.7, {}, False, "should cut the downtime by 30%"),
        (0.7, {}, True, "Do not adopt"),
        (0.99, {}, False, "little or no downtime"),
        (0.7, {"method": "simulated", "standard_error": 1e-4}, False, "too small to tell"),
        (0.7, {"method": "bound"}, False, "too rare to tell"),
    ],
)
def test_the_best_mix_is_judged_by_downtime_and_by_the_warning(factor, columns, harm, words):
    edition = with_outages(terminal(), unavailability=[5e-4, 5e-4 * factor], **columns)
    findings = [{"severity": "warning", "code": "best_mix_does_harm", "message": "Harm."}] * harm
    assert words in verdict(having(edition, findings=findings).answers)


def test_versions_are_compared_by_the_leading_model_and_never_by_a_bound():
    before, after = station(), station("225 h")
    moves = [move for move in moves_of(before.tables, after.tables) if move.model]
    assert (moves[0].model.name, moves[0].quantity) == ("maintained", "availability")
    moved = Changes(1, 2, (), tuple(move for move in moves if move.relative))
    assert "unavailability (as maintained) rose by 89%" in Page(replace(after, changes=moved)).text("changes")
    bound = after.tables | {"headline": after.tables["headline"].assign(outage_method="bound")}
    assert not any(move.relative for move in moves_of(before.tables, bound))


def test_what_is_not_certain_never_prints_as_certain():
    assert (percent(0.9999996), cell_text(0.9999996)) == ("99.999960%", "0.9999996")
    assert percent(1 - 1e-13) == share_up(1e-30) == "over 99.999999999%"
    assert (share_up(0.0), cell_text(1.0)) == ("100%", "1")
