"""An entry that matches nothing in any file gets one warning."""

import json
from dataclasses import replace

import pytest

from log_files import deliver, history
from sojourn.inputs.matching import TALLY
from sojourn.inputs.operation_log.history import assemble
from sojourn.study.log import Log, Window

FILES = [
    "state,time,area\nRunning,0,North\nStopped,1,North",
    "state,time,area\nNo data,2,East\nRunning,3,East",
]
TAGGED = {"columns": {"tag": "area", "value": "state"}}


def warnings(result):
    assert TALLY not in {finding.code for finding in result.findings}
    return [finding.message for finding in result.findings if finding.code == "unmatched_entry"]


@pytest.mark.parametrize(
    ("keys", "entry", "nearest"),
    [
        ({"rename": {"Stoped": "down", "running": "up"}}, "'Stoped' under `log.rename`", "Stopped"),
        ({"where": {"area": ["North", "Est"]}}, "'Est' under `log.where.area`", "East"),
        ({"unobserved": ["NoData", "Stopped"]}, "'NoData' under `log.unobserved`", "No data"),
        (
            {"rules": {"up": {"state": "Runing"}, "x": "otherwise"}},
            "'Runing' under `log.rules.up.state`",
            "Running",
        ),
        ({"rules": {"up": {"Nort": "Running"}}, **TAGGED}, "'Nort' under `log.rules`", "North"),
    ],
)
def test_the_entry_and_the_nearest_value_are_named(keys, entry, nearest):
    (message,) = warnings(history(*FILES, **keys))
    assert entry in message
    assert f"nearest value is '{nearest}'" in message


def test_the_nearest_number_is_nearest_in_size():
    (message,) = warnings(history("kw,time\n11,0\n2.5,1", rules={"off": {"kw": "< 1"}, "on": "otherwise"}))
    assert "nearest value is '2.5'" in message


def test_a_rule_that_another_hides():
    rules = {"any": {"state": ["Running", "Stopped"]}, "up": {"state": "Running"}, "x": "otherwise"}
    (message,) = warnings(history(*FILES, rules=rules))
    assert "'up' under `log.rules`" in message


def test_a_match_in_one_file_is_enough_also_from_the_cache():
    keys = {
        "rename": {"Stopped": "down"},
        "unobserved": ["no data", "Off"],
        "where": {"area": ["North", "East"]},
    }
    stored = [
        replace(each, findings=[replace(f, data=json.loads(json.dumps(f.data))) for f in each.findings])
        for each in deliver([(str(number), text) for number, text in enumerate(FILES)], **keys)
    ]
    (message,) = warnings(assemble(stored, Log(**keys), Window(), "hour", ()))
    assert message.startswith("'Off'")


def test_nothing_is_said_while_a_file_is_held_back():
    assert warnings(history(FILES[0], "state,time\nIdle,x\nIdle,5", rename={"Idle": "down"})) == []
