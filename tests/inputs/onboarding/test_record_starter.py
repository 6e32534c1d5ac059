"""Drafting the equipment from made-up failure records."""

import pytest

from failure_files import orders
from sojourn import InputError
from sojourn.inputs.onboarding.readings import Given
from sojourn.inputs.onboarding.record_starter import propose_records
from sojourn.inputs.onboarding.starter import propose_study
from sojourn.inputs.onboarding.study_text import unanswered_text
from sojourn.study import ASSUMED_STRUCTURE
from sojourn.study.loading import parse_study
from sojourn.tables.output import Output
from stage_runs import evaluate

HEADER = "Tag,Part,Order type,Start,End"
ROWS = [
    "P-101A,seal,{fix},2024-01-02 10:00,2024-01-02 14:00",
    "P-101B,Seal,{fix},2024-01-03 10:00,2024-01-03 12:00",
    "P-101B,motor,{fix},2024-01-04 10:00,2024-01-05 12:00",
    "V-7,,{fix},2024-01-05 10:00,",
    "F-1,belt,{plan},2024-01-06 10:00,2024-01-06 11:00",
]


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    rows = [
        f"{ship},{('run', 'off')[day % 2]},2024-01-{day:02} 06:00"
        for ship in ("Ada", "Bea")
        for day in range(1, 14)
    ]
    path = tmp_path_factory.mktemp("log") / "log.csv"
    path.write_text(orders(*rows, header="unit,state,time"))
    return propose_study(path, Given()).starters[0].reading


@pytest.fixture
def propose(log, tmp_path):
    def proposed(*rows, header=HEADER, fix="Corrective", plan="Preventive"):
        text = orders(*rows, header=header).replace("{fix}", fix).replace("{plan}", plan)
        (tmp_path / "orders.csv").write_text(text)
        return propose_records(tmp_path / "orders.csv", "Plant", log)

    return proposed


def study_of(starter):
    return parse_study(starter.text.encode())


def test_plain_orders_give_blocks_and_components_and_say_what_was_assumed(propose):
    (starter,), question = propose(*ROWS)
    study = study_of(starter)
    assert question is None
    assert study.failures.where == {"Order type": ("Corrective",)}
    assert study.failures.items == {"P-101A": "P-101", "P-101B": "P-101", "V-7": "V-7"}
    assert {name: spec.learn for name, spec in study.components.items()} == dict.fromkeys(
        ["seal", "motor", "V-7"], "rate"
    )
    assert (study.blocks["P-101"].copies, study.blocks["P-101"].parts) == (2, {"seal": 1, "motor": 1})
    assert [study.blocks[name].repair is None for name in ("P-101", "V-7")] == [False, True]
    assert set(study.states) == {"run", "off"}
    assert starter.text.count("ASSUMED") == sum("ASSUMED" in note for note in starter.notes) == 2
    assert starter.warnings == []


def test_codes_for_the_kind_of_work_are_asked_about_and_each_choice_can_be_uncommented(propose):
    starters, question = propose(*ROWS, fix="ZM02", plan="ZM01")
    kept = [study_of(starter).failures.where.get("Order type") for starter in starters]
    assert kept == [("ZM02",), ("ZM01",), None]
    choices = unanswered_text("Plant", question).split("## Choice")
    for number, starter in enumerate(starters, 1):
        lines = [line[2:] for line in choices[number].splitlines() if line.startswith("# ")]
        assert parse_study("\n".join([choices[0], *lines]).encode()) == study_of(starter)


@pytest.mark.parametrize(
    ("header", "cells", "choices"),
    [
        ("Breakdown", "X,,X", [["X"]]),
        ("Planned?", "N,Y,", [["N", ""]]),
        ("Unplanned", "yes,no,yes", [["yes"]]),
        ("Emergency", "Y,N,N", [["Y"], None]),
        ("Notifictn type", "M2,M1,M2", [["M2"], ["M1"], None]),
        ("Remark", "leak,Planned overhaul,noise", [["leak", "noise"], None]),
        ("STATUS", "CLOSE,CAN,COMP", [["CLOSE", "COMP"]]),
        ("Cancelled", "0,1,0", [["0"]]),
        ("Work type", "Corrective,Cancelled,Preventive", [["Corrective"]]),
        ("Country", "USA,CAN,USA", [None]),
        ("Where", "Plant 1,Yard,Yard", [None]),
    ],
)
def test_planned_and_cancelled_orders_are_left_out_or_asked_about(propose, header, cells, choices):
    rows = [f"P1,2024-01-0{day} 10:00,{cell}" for day, cell in enumerate(cells.split(","), 2)]
    starters, question = propose(*rows, header=f"Tag,Start,{header}")
    kept = [study_of(starter).failures.where.get(header) for starter in starters]
    assert kept == [values and tuple(values) for values in choices]
    assert (question is None) == (len(choices) == 1)
    count = sum(cell in (choices[0] or [cell]) for cell in cells.split(","))
    assert f"Gives {count} failure(s)" in " ".join(starters[0].choice.details)


def test_a_maximo_export_is_asked_only_whether_its_problem_codes_are_parts(propose):
    rows = [
        f"P1,{kind},{status},LEAK,2024-01-01 00:00,2024-01-0{day} 10:00,2024-01-0{day} 12:00"
        for day, (kind, status) in enumerate([("CM", "CLOSE"), ("PM", "CLOSE"), ("CM", "CAN")], 2)
    ]
    header = "ASSETNUM,WORKTYPE,STATUS,PROBLEMCODE,TARGSTARTDATE,ACTSTART,ACTFINISH"
    sections = [study_of(starter).failures for starter in propose(*rows, header=header)[0]]
    assert [own.columns.component for own in sections] == [("PROBLEMCODE",), None]
    assert (sections[0].columns.failed, sections[0].columns.restored) == (("ACTSTART",), ("ACTFINISH",))
    assert sections[0].where == {"WORKTYPE": ("CM",), "STATUS": ("CLOSE",)}


@pytest.mark.parametrize(
    ("header", "row", "ends"),
    [
        ("Time down,Time up", "2024-01-02 10:00,2024-01-02 12:00", [("Time up",)]),
        ("Date,Shift,Time down,Time up", "2024-01-02,A,10:00,12:00", [("Date", "Time up")]),
        ("Time down,Handover", "2024-01-02 10:00,2024-01-02 12:00", [("Handover",), ()]),
    ],
)
def test_a_shift_books_headers_are_understood_or_asked_about(propose, header, row, ends):
    starters, _ = propose(f"P1,seal,{row}", header=f"Machine,What broke,{header}")
    studies = [study_of(starter) for starter in starters]
    assert [study.failures.columns.restored for study in studies] == ends
    assert (studies[0].failures.columns.failed[-1], list(studies[0].components)) == ("Time down", ["seal"])


def test_dates_that_read_both_ways_are_asked_about(propose):
    starters, question = propose("A,01/02/2024", "B,01/03/2024", header="Asset,Date")
    assert {study_of(starter).failures.date_order for starter in starters} == {"dmy", "mdy"}
    assert sorted(len(starter.warnings) for starter in starters) == [0, 1]  # one puts them after the log
    assert question is not None


def test_the_logs_units_are_found_among_the_columns(propose):
    rows = ["Ada,2024-01-02", "Bea,2024-01-03", "Ada,2024-01-04"]
    study = study_of(propose(*rows, header="Boat,Date")[0][0])
    assert (study.failures.columns.unit, study.blocks[study.failures.block].copies) == (("Boat",), 1)


def test_a_life_table_gets_weibull_laws(propose):
    (starter,), question = propose("5,1,belt", "7,0,belt", "2,1,cog", header="time,event,component")
    study = study_of(starter)
    assert (question, study.failures.columns.age) == (None, ("time",))
    assert {name: spec.learn for name, spec in study.components.items()} == {
        "belt": "weibull",
        "cog": "weibull",
    }


def test_users_names_stay_names(propose):
    names = ["a: {b} #", "null", "nothing", ASSUMED_STRUCTURE, "x\ny: 1"]
    rows = [f'"{name}","{name}",2024-01-02 10:00' for name in names for _ in range(2)]
    starter = propose(*rows, header="Tag,Part,Start")[0][0]
    assert set(study_of(starter).components) == {"a: {b} #", "nothing", ASSUMED_STRUCTURE, "x y: 1"}


def test_a_run_warns_until_the_drafted_structure_is_renamed(propose):
    text = propose("P1,seal,2024-01-02 10:00", "P2,seal,2024-01-03 10:00", header="Tag,Part,Start")[0][0].text
    text = text.replace("learn: rate", "rate: 1")
    for written, codes in ((text, ["structure_assumed"]), (text.replace(ASSUMED_STRUCTURE, "line"), [])):
        found = evaluate("state_reliability", parse_study(written.encode()), {"sojourns": Output()}).findings
        assert [finding.code for finding in found] == codes


@pytest.mark.parametrize(("rows", "said"), [([], "no rows"), (["pump,leak"], "time of a failure")])
def test_records_that_cannot_be_read_are_refused_with_their_name(propose, rows, said):
    with pytest.raises(InputError, match=f"orders.csv: .*{said}"):
        propose(*rows, header="Tag,Text")
