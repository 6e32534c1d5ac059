"""Others' records, against counts that were worked out separately."""

import pytest

from failure_files import Read
from log_files import finding
from places import SHARED
from sojourn.tables.failures import FAILURES, ITEM_SPANS

REAL = SHARED / "real-failures"
pytestmark = pytest.mark.skipif(not REAL.is_dir(), reason="the real failure records are not in this checkout")


def test_transformers():
    lives = Read((REAL / "transformers.csv").read_bytes())[FAILURES]
    assert (len(lives), lives["failed"].sum(), (lives["entry"] > 0).sum()) == (1650, 318, 1158)
    assert 318 / (lives["age"] - lives["entry"]).sum() == pytest.approx(0.007952, abs=5e-7)


def test_excavators():
    expected = {"Engine": [624, 552], "Hydraulic System": [941, 693], "Bucket": [653, 520]}
    read = Read(
        (REAL / "excavators.csv").read_bytes(),
        blocks={"excavator": tuple(expected)},
        columns={"item": "Asset", "failed": "BscStartDate", "component": "MajorSystem"},
        where={"PMType": "PM01"},
    )
    failures, spans = read[FAILURES], read[ITEM_SPANS]
    found = {name: [own.sum(), len(own)] for name, own in failures.groupby("component")["orders"]}
    assert found == expected
    assert (spans["end"] - spans["start"]).sum() / 24 == 11_957
    assert failures["date_only"].all()
    assert failures["orders"].sum() + finding(read, "other_work").data["count"] == 5485
    assert finding(read, "shifted_rows").data["count"] == 1


def test_computers():
    columns = {"item": "nodenum", "failed": "Prob Started", "restored": "Prob Fixed"}
    failures = Read((REAL / "computers.csv.xz").read_bytes(), columns=columns, where={"System": 19})[FAILURES]
    assert (failures["orders"].sum(), len(failures), failures["item"].nunique()) == (3284, 3271, 1024 - 96)
    repairs = failures["end"] - failures["start"]
    assert (repairs.mean(), repairs.median()) == pytest.approx((3.46269, 0.95), abs=5e-6)
