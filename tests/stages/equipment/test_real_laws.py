"""Others' records, against laws that were worked out separately."""

import pytest

from learnt_studies import Laws, Repairs
from places import SHARED

REAL = SHARED / "real-failures"
YEARS = {"sojourn": "hour", "lifetime": "year"}
pytestmark = pytest.mark.skipif(not REAL.is_dir(), reason="the real failure records are not in this checkout")


def test_transformers(tmp_path):
    def learnt(method, **columns):
        failures = {"columns": {"age": "time", "failed": "event", **columns}}
        lives = (REAL / "transformers.csv").read_bytes()
        return Laws(tmp_path, lives, seal={"learn": method}, failures=failures, time_units=YEARS).first

    assert learnt("weibull")[["failures", "shape", "scale"]].tolist() == pytest.approx(
        [318, 3.46597, 81.443], rel=5e-6
    )
    assert learnt("weibull", entry=[])["shape"] == pytest.approx(4.119, abs=5e-4)
    assert learnt("rate").rate == pytest.approx(0.007952, abs=5e-7)


def test_excavators(tmp_path):
    rates = {"Engine": 16.850, "Hydraulic System": 21.155, "Bucket": 15.874}
    columns = {"item": "Asset", "failed": "BscStartDate", "component": "MajorSystem"}
    laws = Laws(
        tmp_path,
        (REAL / "excavators.csv").read_bytes(),
        pump={"copies": 5, "parts": dict.fromkeys(rates, 1)},
        components={name: {"learn": "rate"} for name in rates},
        failures={"columns": columns, "where": {"PMType": "PM01"}},
        time_units=YEARS,
    ).laws
    assert laws["failures"].tolist() == [552, 693, 520]
    assert laws["exposure"].tolist() == pytest.approx([11_957 / 365] * 3)
    assert laws["rate"].tolist() == pytest.approx([*rates.values()], abs=5e-4)


def test_computers(tmp_path):
    columns = {"item": "nodenum", "failed": "Prob Started", "restored": "Prob Fixed"}
    failures = {
        "columns": columns,
        "where": {"System": 19},
        "observed": {"start": "2002-01-01", "end": "2006-01-01"},
    }
    keys = {"failures": failures, "time_units": {"sojourn": "hour", "lifetime": "hour"}}
    orders = (REAL / "computers.csv.xz").read_bytes()
    repair = Repairs(tmp_path, orders, {"copies": 1024}, **keys).first
    assert (repair.repairs, repair["mean"]) == pytest.approx((3271, 3.46269), abs=5e-6)
    node = Laws(tmp_path, orders, pump={"copies": 1024}, **keys).first
    assert (node.failures, node.exposure) == pytest.approx((3271, 1024 * 1461 * 24 - 3271 * 3.46269), abs=0.1)
