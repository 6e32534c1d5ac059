import pytest

from learnt_studies import Repairs
from sojourn import InputError
from sojourn.stages.equipment.repair_laws import repairs_in
from sojourn.tables.laws import REPAIR_LAWS

HEADER = "item,failed,restored\n"
TIMED = HEADER + "".join(
    f"P1,2024-01-0{day} 02:00,2024-01-0{day} {2 + 2 * day:02}:00\n" for day in range(1, 6)
)


def test_each_block_has_the_studys_law_or_the_learnt_one(tmp_path):
    blocks = {
        "pump": {"parts": {"seal": 1}, "repair": "learn"},
        "train": {"copies": 2, "series": ["pump"]},
        "valve": {"parts": {"seal": 1}, "repair": {"family": "lognormal", "mean": "36 h", "sd": "20 h"}},
        "pipe": {"parts": {"seal": 1}},
    }
    found = Repairs(
        tmp_path, TIMED, blocks=blocks, states={"on": {"needs": {"series": ["train", "valve", "pipe"]}}}
    )
    means = {block: law.mean for block, law in repairs_in(found.output).items()}
    assert means == pytest.approx({"pump [train 1]": 0.25, "pump [train 2]": 0.25, "valve": 1.5})
    rows = found.output[REPAIR_LAWS].fillna(0)[["repairs", "family", "source"]].to_numpy().tolist()
    assert rows == [[5, "exponential", "records"]] * 2 + [[0, "lognormal", "study"]]
    assert not found.findings


@pytest.mark.parametrize(
    ("since", "severity", "mean"), [("05 09:00", "info", 0.2569), ("02 12:00", "warning", 0.7083)]
)
def test_an_open_order_is_left_out_and_its_effect_is_told(tmp_path, since, severity, mean):
    orders = TIMED + f"P2,2024-01-{since},\n"
    found = Repairs(tmp_path, orders)
    assert (found.first.repairs, found.first["mean"]) == (5, pytest.approx(0.25))
    told = found.findings["open_repairs_left_out"]
    assert told.severity == severity and f"would be {mean}" in told.message


def test_a_few_orders_without_times_are_left_out(tmp_path):
    found = Repairs(tmp_path, TIMED + "P2,2024-01-08,2024-01-08\n")
    assert (found.first.repairs, found.first["mean"]) == (5, pytest.approx(0.25))
    assert "repairs_without_times" in found.findings


def test_orders_with_only_dates_count_in_whole_days(tmp_path):
    orders = (
        HEADER
        + "P1,2024-03-01 20:00,2024-03-02\nP1,2024-03-05 20:00,2024-03-05\nP1,2024-03-29 00:30,2024-04-03\n"
    )
    found = Repairs(tmp_path, orders, {"repair_in": "on"}, failures={"timezone": "Europe/Oslo"})
    assert found.first["mean"] == pytest.approx((1 + 0 + 5) / 3)
    assert found.findings.keys() == {"few_repairs", "repairs_in_days", "repair_includes_waiting"}


@pytest.mark.parametrize(
    ("orders", "cause"),
    [
        (None, "no finished repair"),
        ("item,failed\nP1,2024-01-01\n", "no finished repair"),
        (HEADER + "P1,2024-01-01,2024-01-01\n", "all end on the day they begin"),
    ],
)
def test_a_repair_time_that_cannot_be_learnt_is_never_guessed(tmp_path, orders, cause):
    with pytest.raises(InputError, match=f"'pump' cannot be learnt: .*{cause}"):
        Repairs(tmp_path, orders)
