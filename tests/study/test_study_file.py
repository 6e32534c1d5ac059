import json

import jsonschema
import pytest
from ruamel.yaml import YAML

from places import ROOT
from plants import STUDY
from sojourn import InputError, limits, load_study
from sojourn.plant.equipment import Gate
from sojourn.study.editors import schema_text
from sojourn.study.loading import parse_study

HEAD = "format: 1\ntime_units: {sojourn: hour, lifetime: year}\n"


def refusal(text):
    with pytest.raises(InputError) as caught:
        parse_study(text if isinstance(text, bytes) else text.encode())
    (finding,) = caught.value.findings
    return finding


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("copies", "copys", 7, "Did you mean 'copies'?"),
        ("time_units", "timeunits", 3, "Did you mean 'time_units'?"),
        ("{series: [line]}", "{serie: [line]}", 10, "Did you mean 'series'?"),
        ("{series: [line]}", "{series: [lines]}", 10, "Did you mean 'line'?"),
        ("{series: [line]}", "{series: [pump]}", 10, "put it in a block"),
        ("{series: [line]}", "{series: []}", 10, "at least 1"),
        ("{series: [line]}", "{at_least: 4, of: [line]}", 10, "needs 4 out of 2"),
        ("{series: [line]}", "{at_least: 2, of: [line, line]}", 10, "listed twice"),
        ("{series: [line]}", "{at_least: 2}", 10, "go together"),
        ("{needs: {series: [line]}}", "{label: Boost}", 10, "say what this state `needs`"),
        ("{pump: 1}", "{pumps: 1}", 7, "Did you mean 'pump'?"),
        ("blocks:\n", "blocks:\n  a: {series: [b]}\n  b: {parallel: [a]}\n", 8, "(a -> b -> a)"),
        ("{rate: 2.5}", "{rate: 2.5}\n  seal: {rate: [1, 2]}", 6, "one value for each reliability level"),
        ("{rate: 2.5}", "{rate: [2.5, 1]}", 5, "rates cannot fall"),
        ("{rate: 2.5}", "{rate: -1}", 5, "0 or more"),
        ("{rate: 2.5}", "{rate: nan}", 5, "not a finite number"),
        ("{rate: 2.5}", "{rate: '2,5'}", 5, "with a point"),
        ("{rate: 2.5}", "{rate: 2.5, mean: 1}", 5, "exactly one of"),
        ("{rate: 2.5}", "{rate: 2.5, in_state: {bost: {rate: 3}}}", 5, "Did you mean 'boost'?"),
        ("flush: [0.1, 0.4]", "flash: [0.1, 0.4]", 13, "Did you mean 'flush'?"),
        ("flush: [0.1, 0.4]", "flush: [0.8, 0.9]", 13, "sum to 1.1"),
        ("flush: [0.1, 0.4]", "flush: [0.4, 0.1]", 13, "above the upper"),
        ("sojourn: hour", "sojourn: month", 3, "second, minute"),
        ("format: 1", "format: 2", 1, "upgrade"),
        ("renewal:", "risk: {critical_level: 2}\nrenewal:", 12, "1 level(s)"),
        ("renewal:", "title: Again\nrenewal:", 12, "first on line 2"),
        ("  pump", "\tpump", 5, "not tabs"),
        ("runs: 200", "runs: 99999999999", 14, f"limit is {limits.SIMULATION_RUNS}"),
        ("copies: 2", "copies: 99999999", 7, f"limit is {limits.COPIES}"),
    ],
)
def test_a_mistake_gets_its_line_and_a_remedy(old, new, line, words):
    finding = refusal(STUDY.replace(old, new))
    assert (finding.file, finding.row) == ("study.yaml", line)
    assert words in finding.message


def test_names_are_text_and_exponents_are_numbers():
    study = parse_study(
        f"{HEAD}components: {{2: {{rate: 1e-5}}}}\nblocks: {{no: {{parts: {{2: 1}}}}}}\n"
        "states: {off: {needs: nothing}, 01: {needs: no}, 1: {needs: no}, null: {needs: no}}".encode()
    )
    assert study.state_names == ("off", "01", "1", "null")
    assert study.plant.components["2"].lives[0].rate == 1e-5


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends_change_nothing(encoding):
    resaved = f"# Pompes à eau\n{STUDY}".replace("\n", "\r\n").encode(encoding)
    assert parse_study(resaved) == parse_study(STUDY.encode())


def test_a_name_in_a_code_page_is_not_guessed():
    assert refusal(STUDY.replace("flush", "arrêt").encode("cp1252")).row == 11


def test_merge_keys_fill_in_but_do_not_override():
    study = parse_study(
        STUDY.replace("line: {", "line: &line {")
        .replace("states:", "  spare: {<<: *line, copies: 5}\nstates:")
        .encode()
    )
    assert (study.blocks["spare"].copies, study.blocks["spare"].parts) == (5, {"pump": 1})


def test_each_copy_of_a_structure_has_its_own_members():
    text = STUDY.replace("states:", "  train: {copies: 2, parallel: [line]}\nstates:").replace(
        "[line]}}", "[train]}}"
    )
    plant = parse_study(text.encode()).plant
    assert list(plant.blocks) == ["line [train 1]", "line [train 2]"]
    assert plant.gates[plant.needs["boost"]] == Gate(2, ("train [1]", "train [2]"))
    assert "its own 'line'" in refusal(text.replace("{series: [train]}", "{series: [line]}")).message


@pytest.mark.parametrize(
    "tail",
    [
        "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(40)),
        "title: &loop [*loop]",
        "title: " + "[" * 5000 + "]" * 5000,
        "#" * limits.STUDY_BYTES,
    ],
    ids=["aliases", "loop", "depth", "bytes"],
)
def test_a_study_past_a_limit_is_refused(tail):
    assert refusal(HEAD + tail).code == "study_too_large"


@pytest.mark.parametrize("order", [1, -1])
def test_deep_nesting_is_refused_however_it_is_listed(order):
    chain = [f"  b{n + 1}: {{series: [b{n}]}}\n" for n in range(2000)][::order]
    text = STUDY.replace("blocks:\n", "blocks:\n  b0: {series: [line]}\n" + "".join(chain))
    assert "nested over" in refusal(text).message


def test_copied_structures_cannot_multiply_without_end():
    blocks = "  a: {copies: 1000, parallel: [line]}\n  b: {copies: 1000, parallel: [a]}\nstates:"
    assert "blocks, counting copied" in refusal(STUDY.replace("states:", blocks)).message


def test_text_that_looks_the_same_means_the_same():
    text = HEAD + "log: {fill: r\xe9glage}\nstates: {r\xe9glage: {}}\n"
    pasted = text.replace("\xe9", "e\u0301", 1).replace(": ", ":\xa0")
    assert parse_study(pasted.encode()) == parse_study(text.encode())


def test_a_mapping_loads_like_the_file():
    assert load_study(YAML(typ="safe").load(STUDY)) == parse_study(STUDY.encode())


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(schema_text())
    draft = jsonschema.validators.validator_for(schema)
    draft.check_schema(schema)
    return draft(schema)


@pytest.mark.parametrize("path", sorted(ROOT.glob("data/*/study.yaml")), ids=lambda path: path.parent.name)
def test_the_json_schema_takes_the_examples_and_spots_a_misspelling(path, validator):
    content = YAML(typ="safe").load(path)
    validator.validate(content)
    validator.validate(YAML(typ="safe").load(STUDY))
    with pytest.raises(jsonschema.ValidationError):
        validator.validate(content | {"risk": {"permited": 0.1}})


@pytest.mark.parametrize("condition", ["!= 0", ">= 5", "> 5"])
def test_a_comparison_that_yaml_would_misread_is_refused(condition):
    text = f"{STUDY}log:\n  rules:\n    boost:\n      current: {condition}\n"
    with pytest.raises(InputError, match=rf"line {text.count(chr(10))}: .*quote"):
        parse_study(text.encode())
