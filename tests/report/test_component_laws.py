"""The section on what the failure records say."""

import numpy as np
import pandas as pd
import pytest

from editions import Page, blank, having, pumps, words
from sojourn.report.charts import weibull
from sojourn.report.charts.weibull import GIVEN, LEARNT, Weibull, weibull_plot

ODD = "<i>$chain$"
GIVEN_LAW = {"component": "pump", "family": "exponential", "source": "study", "rate": 2.5, "study_rate": 2.5}
SEEN = {"source": "records", "failures": 12, "exposure": 8.0, "rate": 1.5, "low": 0.8, "high": 2.4}
WEARING = {
    "scale": 0.4,
    "scale_low": 0.3,
    "scale_high": 0.5,
    "shape": 2.0,
    "shape_low": 1.5,
    "shape_high": 3.0,
}


def page(laws, **tables):
    return Page(having(blank(pumps(["run", "boost"])), component_laws=laws, **tables))


def points_on(law, probabilities):
    ages = law.scale * (-np.log1p(-np.array(probabilities))) ** (1 / law.shape)
    return pd.DataFrame({"component": ODD, "age": ages, "probability": probabilities})


def test_a_study_that_no_record_covers_has_no_such_section():
    assert page([GIVEN_LAW]).element("component_laws") is None


def test_each_law_stands_with_its_interval_beside_the_study_s_figure():
    shown = page(
        [
            GIVEN_LAW | SEEN | {"source": "both", "error_factor": 3, "study_p_value": 0.21},
            {"component": "pump", "state": "boost", **SEEN, "rate": 2.0},
            {"component": "pump", "state": "run", **SEEN, "failures": 0, "exposure": 0.0},
            {"component": ODD, **SEEN, **WEARING, "study_rate": 2.0, "study_scale": 0.56, "study_shape": 3.0},
        ],
        weibull_points=points_on(Weibull(0.4, 2), [0.1, 0.5, 0.9]),
        repair_laws=[
            {"block": "line", "repairs": 11, "mean": 1 / 365, "family": "gamma", "source": "records"}
        ],
    )
    rows = [[cell.replace(" ", "") for cell in row[1:]] for row in shown.rows("rates")]
    assert rows == [
        ["1.500.800to2.40", "2.50errorfactor3", "", "12", "8.00", "0.21"],
        ["2.000.800to2.40", "\N{EN DASH}", "", "12", "8.00", ""],
        ["1.500.800to2.40", "2.00", "", "12", "8.00", ""],
        ["0.4000.300to0.500", "0.560", "", ""],
        ["2.001.50to3.00", "3.00", "", ""],
    ]
    assert shown.rows("repairs")[0][:3] == ["line", "24.0 hours", "11"]
    (plot,) = shown.element("component_laws").iter("figure")
    assert words(plot).startswith(ODD)
    assert "scale 146 days, shape 2.00 The study's figure" in words(plot)


@pytest.mark.parametrize(
    "probabilities", [[0.05, 0.4, 0.97], [2e-6, 1e-4, 3e-3]], ids=["complete", "censored"]
)
def test_a_law_s_own_points_lie_on_its_line_and_the_axis_reads_their_probability(monkeypatch, probabilities):
    monkeypatch.setattr(weibull, "inline", lambda figure, _: figure.axes[0])
    law = Weibull(0.02, 2.5)
    axes = weibull_plot(points_on(law, probabilities), {LEARNT: law, GIVEN: Weibull(1, 1)}, "year", "")
    line, _, dots = axes.lines
    on_line = np.interp(np.log(dots.get_xdata()), np.log(line.get_xdata()), line.get_ydata())
    assert dots.get_ydata() == pytest.approx(on_line)
    labelled = [float(label.get_text().rstrip("%")) / 100 for label in axes.get_yticklabels()]
    assert len(labelled) >= 3
    assert 1 - np.exp(-np.exp(axes.get_yticks())) == pytest.approx(labelled)
