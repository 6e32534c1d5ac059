"""Tags become blocks, and values components. What fits neither is counted."""

import pytest

from failure_files import Read, orders
from log_files import codes, finding
from sojourn.tables.failures import FAILURES

PLANT = {"pump": ("seal", "motor"), "valve": ("stem",), "train": ()}
ITEMS = {"P-101A": "pump", "V-7": "valve"}


def read_parts(*cells, blocks=PLANT, **keys):
    rows = (f"{cell},{hour}" for hour, cell in enumerate(cells, 1))
    return Read(orders(*rows, header="item,component,failed"), blocks=blocks, **keys)


def column(read, name):
    return read[FAILURES].sort_values("row")[name].astype("str").fillna("").tolist()


def test_an_unknown_tag_is_named_with_the_nearest_and_its_faults_hold_nothing_back():
    read = Read(orders("p-101a,1,2", "P-1O1A,3,4", "P-1O1A,6,5", ",7,8"), blocks=PLANT, items=ITEMS)
    assert read.told == "P-101A 1-2"
    unknown = finding(read, "unknown_item")
    assert (unknown.data["count"], unknown.file, unknown.row) == (3, "1.csv", 3)
    assert "'P-1O1A' (2; nearest 'P-101A'), an empty cell (1)" in unknown.message


def test_without_items_a_tag_may_be_a_blocks_name():
    read = read_parts("Valve,", "train,", "pump,seal")
    assert column(read, "block") == ["valve", "pump"]
    assert finding(read, "unknown_item").data["count"] == 1


def test_a_failure_of_no_known_component_keeps_its_block_and_is_counted():
    cells = ["P-101A,SEAL", "P-101A,Gland", "P-101A,motr", "P-101A,NA", "P-101A,stem", "V-7,"]
    read = read_parts(*cells, items=ITEMS, rename={"gland": "seal", "Stator": "motor"})
    assert column(read, "component") == ["seal", "seal", "", "", "", "stem"]
    assert "'motr' (1; nearest 'motor')" in finding(read, "unknown_component").message
    assert finding(read, "no_component").row == 5
    assert "stem in pump" in finding(read, "component_not_in_block").message
    assert "'Stator'" in finding(read, "unmatched_entry").message


def test_an_empty_cell_beside_other_values_is_not_the_only_part_unless_renamed():
    cells = ["V-7,stem", "V-7,", "V-7,body"]
    assert column(read_parts(*cells, items=ITEMS), "component") == ["stem", "", ""]
    assert column(read_parts(*cells, items=ITEMS, rename={"-": "stem"}), "component") == ["stem", "stem", ""]


@pytest.mark.parametrize(
    ("learnt", "component", "code"),
    [(("seal",), "seal", "assumed_component"), (("seal", "motor"), "", "no_component")],
)
def test_without_the_column_only_a_single_learnt_part_can_be_meant(learnt, component, code):
    read = Read(orders("P-101A,1,2", "V-7,1,2"), blocks=PLANT, items=ITEMS, learnt=learnt)
    assert column(read, "component") == [component, "stem"]
    assert codes(read) == {code}
    assert finding(read, code).data["count"] == 1
