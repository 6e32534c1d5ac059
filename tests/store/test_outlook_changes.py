"""What two versions' outlooks and choices differ in. The rows are made up."""

from dataclasses import replace

import pandas as pd

from editions import Stored, blank, having, study_of
from outlook_rows import NOW, unit_rows, what_if_row
from sojourn.report.move_text import label, noted
from sojourn.store.changes import compare


def version(outlook, unit="hour", **tables):
    edition = having(blank(study_of()), headline=[{"lifetime_unit": unit}], outlook=outlook, **tables)
    return Stored(edition)


def test_an_order_that_opens_and_closes_is_explained():
    later = {"as_of": NOW + pd.Timedelta("1h"), "state": "peak"}
    whole, broken = version(unit_rows(0.01)), version(unit_rows(0.05, down="pump P-1", **later))
    opened = compare(whole, broken)
    assert opened.condition == (
        "pump P-1 went down",
        "the state changed from 'on' to 'peak'",
        "the as-of time moved from 2026-03-04 05:00 UTC to 2026-03-04 06:00 UTC",
    )
    assert [label(move) for move in opened.moves] == [f"chance of an outage within {n} days" for n in (7, 30)]
    assert (opened.moves[0].before, opened.moves[0].after) == (0.01, 0.05)
    assert compare(broken, whole).condition[0] == "pump P-1 came back"


def test_a_count_that_grows_is_no_copy_coming_back():
    one, two = (version(unit_rows(n / 2, down=f"{n} of pump", unit="A")) for n in (1, 2))
    assert compare(one, two).condition == (
        "unit A: what is down changed from 1 of pump to 2 of pump",
        "unit A: the plant is down now",
    )


def test_periods_are_matched_in_any_unit_and_noise_and_bounds_are_said():
    old, new = version(unit_rows(0.1, 0.001)[:1]), version(unit_rows(0.101, 0.001, period=7)[:1], "day")
    (move,) = compare(old, new).moves
    assert noted("+1%", move) == "+1%, within noise"
    assert noted("+1%", replace(move, bounds=(True, False))) == "not known"


def test_a_what_if_that_appears_is_a_move():
    (move,) = compare(version([]), version([], what_if=[what_if_row("x", "cost_rate", 3, 2)])).moves
    assert (label(move), move.after, move.relative) == ("cost a year, what if 'x'", 2 * 8760, None)
