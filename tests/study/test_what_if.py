"""How an entry is merged over the study, and what is said of it. The plant is made up."""

import json
import re
from functools import cache

import jsonschema
import pytest
from ruamel.yaml import YAML

from places import ROOT
from sojourn import InputError, Study, limits, load_study
from sojourn.study.editors import schema_text
from sojourn.study.loading import parse_study

STUDY = """\
format: 1
time_units: {sojourn: hour, lifetime: year}
components:
  motor: {mean: 4, in_state: {boost: {mean: 2}}}
  stem: {weibull: {scale: 9, shape: 2}}
  seal: {learn: rate_by_state}
  chain: {learn: weibull, mean: 0.4}
  gland: {learn: rate, rate: 3}
  unused: {rate: 1}
blocks:
  pump: {copies: 3, parts: {motor: 1, seal: 2}, repair: learn, crew: fitters, running: 2}
  valve: {parts: {stem: 1, gland: 1}, repair: {family: gamma, mean: 9 h, sd: 3 h}}
  screen: {copies: 2, parts: {chain: 1}, repair: 5 h, crew: fitters}
  inlet: {parallel: [screen]}
  stored: {parts: {stem: 1}}
maintenance: {crews: {fitters: 1}}
states:
  normal: {needs: {series: [valve, inlet, {parallel: [pump]}]}}
  boost: {needs: {at_least: 2, of: [pump]}, outage_cost: 4/h}
failures: {items: {V-1: valve}}
"""
POOLED = STUDY.replace(", crew: fitters", "").replace("{fitters: 1}", "1")


def entry(written, study=STUDY):
    return parse_study(f"{study}what_if:\n  it: {written}\n".encode()).what_if["it"]


MERGES = [
    ("{blocks: {pump: {copies: 4}}}", {"copies: 3": "copies: 4"}),
    ("{idle_wear: 0.5}", {"states:": "idle_wear: 0.5\nstates:"}),
    ("{components: {stem: {rate: 2}}}", {"weibull: {scale: 9, shape: 2}": "rate: 2"}),
    ("{components: {stem: {weibull: {scale: 12}}}}", {"scale: 9": "scale: 12"}),
    ("{components: {motor: {in_state: {boost: {rate: 1}}}}}", {"{mean: 2}": "{rate: 1}"}),
    (
        "{components: {motor: {rate: 1, in_state: null}}}",
        {"mean: 4, in_state: {boost: {mean: 2}}": "rate: 1"},
    ),
    ("{components: {gland: {learn: null}}}", {"learn: rate, ": ""}),
    (
        "{components: {chain: {weibull: {scale: 1, shape: 3}}}}",
        {"learn: weibull, mean: 0.4": "weibull: {scale: 1, shape: 3}"},
    ),
    ("{blocks: {inlet: {series: [screen]}}}", {"parallel: [screen]": "series: [screen]"}),
    ("{blocks: {pump: {parts: {stem: 2, seal: null}}}}", {"seal: 2": "stem: 2"}),
    ("{states: {boost: {needs: {at_least: 3}}}}", {"at_least: 2": "at_least: 3"}),
    ("{states: {boost: {needs: {parallel: [pump]}}}}", {"at_least: 2, of": "parallel"}),
    ("{states: {boost: {outage_cost: null}}}", {", outage_cost: 4/h": ""}),
    ("{blocks: {valve: {repair: {mean: 6 h}}}}", {"mean: 9 h": "mean: 6 h"}),
    (
        "{blocks: {valve: {repair: {shape: 2, scale: 1 h}}}}",
        {"mean: 9 h, sd: 3 h": "shape: 2, scale: 1 h"},
    ),
    (
        "{blocks: {valve: {repair: {family: fixed, value: 2 h}}}}",
        {"gamma, mean: 9 h, sd: 3 h": "fixed, value: 2 h"},
    ),
    ("{blocks: {pump: {repair: 2 h}}}", {"repair: learn": "repair: 2 h"}),
    ("{maintenance: null}", {", crew: fitters": "", "maintenance: {crews: {fitters: 1}}\n": ""}),
    (
        "{maintenance: {crews: 2}, blocks: {valve: {repair: never}}}",
        {", crew: fitters": "", "{fitters: 1}": "2", "{family: gamma, mean: 9 h, sd: 3 h}": "never"},
    ),
    (
        "{blocks: {valve: null}, states: {normal: {needs: {series: [inlet, pump]}}}}",
        {"valve, inlet, {parallel: [pump]}": "inlet, pump"},
    ),
]


@pytest.mark.parametrize(("written", "edits"), MERGES)
def test_an_entry_is_the_study_edited_by_hand(written, edits):
    text = STUDY
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    by_hand, found = parse_study(text.encode()), entry(written)
    assert found.findings == ()
    for name in ("plant", "upkeep", "duties", "idle_wear"):
        assert repr(getattr(found.variant, name)) == repr(getattr(by_hand, name))
    assert found.variant.learnt == by_hand.equipment_names.learnt


def test_named_crews_replace_a_pool():
    written = "{maintenance: {crews: {own: 2}}, blocks: {pump: {crew: own}}}"
    found = entry(written, POOLED)
    assert found.variant.upkeep.crews == {"own": 2}
    assert [policy.crew for policy in found.variant.upkeep.policies.values()] == ["own", None, None]
    assert "'valve', 'screen'" in str(*found.findings)
    assert "`crews: 2`" in str(*entry("{maintenance: {crews: {own: 2}}}", POOLED).findings)


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("4", "takes the keys to change"),
        ("{block: {pump: {copies: 4}}}", "Did you mean 'blocks'?"),
        ("{risk: {permitted: 0.1}}", "only the equipment and its maintenance"),
        ("{states: {bost: {needs: pump}}}", "cannot add a state. Did you mean 'boost'?"),
        ("{states: {boost: null}}", "cannot remove a state"),
        ("{states: null}", "keeps the study's states"),
        ("{states: {boost: {label: High}}}", "only needs and costs"),
        ("{blocks: {pumps: {copies: 4}}}", "no such block. Did you mean 'pump'?"),
        ("{blocks: {pumps: {parts: {seal: 1}}}}", "no state needs it"),
        ("{blocks: {pumps: null}}", "Did you mean 'pump'?"),
        ("{blocks: {pump: null}}", "'pump' is not under `blocks`"),
        ("{blocks: {pump: {copys: 4}}}", "Did you mean 'copies'?"),
        ("{blocks: {pump: {copies: 1}}}", "2 cannot run out of 1"),
        ("{blocks: {pump: {crew: fiters}}}", "Did you mean 'fitters'?"),
        ("{blocks: {pump: [1]}}", "takes keys and values"),
        ("{maintenance: {crews: {fiters: 2}}}", "Did you mean 'fitters'?"),
        ("{components: {sael: {rate: 1}}}", "Did you mean 'seal'?"),
        ("{components: {motr: {in_state: {boost: {rate: 1}}}}}", "Did you mean 'motor'?"),
        ("{components: {stem: {rate: 1, mean: 2}}}", "exactly one of"),
        ("{components: {stem: {rate: [1, 2]}}}", "the study has 1 level(s)"),
        ("{components: {motor: {in_state: {boost: {weibull: {scale: [2, 1]}}}}}}", "has 1 level(s)"),
        ("{components: {motor: {in_state: {peak: {rate: 1}}}}}", "'peak' is not under `states`"),
        ("{components: {stem: {learn: weibull}}}", "cannot learn anything new"),
        ("{components: {chain: {in_state: {boost: {mean: 1}}}}}", "replaced whole"),
        ("{components: {chain: {weibull: {scale: 1}}}}", "`shape` is required"),
        ("{components: {seal: {rat: 1}}}", "Did you mean 'rate'?"),
        ("{components: {seal: {learn: null}}}", "exactly one of"),
        ("{blocks: {valve: {repair: learn}}}", "learns no repair time for 'valve'"),
        ("{blocks: {valve: {repair: null}}, maintenance: {repair: learn}}", "no repair time for 'valve'"),
    ],
)
def test_a_mistake_is_the_entrys_own(written, words):
    text = f"{STUDY}what_if:\n  good: {{idle_wear: 0}}\n  bad: {written}\n"
    good, bad = parse_study(text.encode()).what_if_entries
    (finding,) = bad.findings
    assert (bad.variant, finding.severity) == (None, "error")
    assert str(finding).startswith(f"study.yaml, line {text.count(chr(10))}: What if 'bad': ")
    assert words in finding.message
    assert (good.variant.idle_wear, good.findings) == (0, ())


def test_a_mistake_has_its_own_line_or_the_entrys_nearest():
    first = STUDY.count("\n") + 2
    written = "\n    blocks:\n      pump:\n        crew: fitters\n        copies: {}"
    assert [each.row for each in entry(written.format("x")).findings] == [first + 4]
    assert [each.row for each in entry(written.format(1)).findings] == [first + 2]  # `running` is the study's


@pytest.mark.parametrize(
    ("written", "code", "words"),
    [
        ("", "changes_nothing", ""),
        ("{blocks: {pump: {copies: 3}}}", "changes_nothing", ""),
        ("{components: {stem: {error_factor: 2}}}", "changes_nothing", ""),
        ("{blocks: {stored: {copies: 2}}}", "unused", "'stored'"),
        ("{components: {unused: {rate: 2}}}", "unused", "'unused'"),
        ("{maintenance: {repair: 1 h}}", "unused", "`maintenance.repair`"),
        ("{states: {normal: {needs: {series: [inlet, pump]}}}}", "block_dropped", "'valve'"),
        ("{blocks: {valve: {copies: 2}}}", "copy_in_series", "{at_least: 1, of: [valve]}"),
        ("{blocks: {inlet: {copies: 2}}}", "copy_in_series", "'inlet'"),
        ("{blocks: {pump: {parts: {stem: 2}}}}", "part_added", "'stem' on top of 'motor', 'seal'"),
        ("{components: {motor: {mean: 8}}}", "in_state_stays", "'boost'"),
        ("{components: {seal: {rate: 1}}}", "learnt_law_replaced", "one figure for all states"),
        ("{components: {chain: {mean: 0.4}}}", "learnt_law_replaced", "no longer ages"),
        ("{blocks: {pump: {running: {boost: 3}}}}", "running_replaced", "'normal'"),
        ("{blocks: {valve: {inspect: {every: 1}, costs: {inspect: 0}}}}", "failures_hidden", "'valve'"),
        ("{blocks: {valve: {replace: {age: 1}}}}", "cost_left_out", "`costs.replace`"),
        ("{maintenance: {crews: 2}}", "crews_differ", "'valve'"),
    ],
)
def test_a_likely_slip_is_warned_of(written, code, words):
    found = entry(written)
    (finding,) = found.findings
    assert found.variant
    assert (finding.severity, finding.code) == ("warning", f"what_if_{code}")
    assert words in finding.message


def test_a_mapping_may_have_numbers_for_names():
    content = {
        "format": 1,
        "time_units": {"sojourn": "hour", "lifetime": "year"},
        "components": {1: {"rate": 1}},
        "blocks": {2: {"parts": {1: 1}}},
        "states": {3: {"needs": {"parallel": [2]}}},
        "what_if": {4: {"blocks": {"2": {"copies": 2, "parts": {1: 5}}}}},
    }
    block = load_study(content).what_if["4"].variant.plant.blocks["2"]
    assert (block.parts, block.copies) == ({"1": 5}, 2)
    assert content["blocks"] == {2: {"parts": {1: 1}}}
    with pytest.raises(ValueError, match="load_study"):
        Study.model_validate(content)


def test_without_equipment_only_the_entry_fails():
    assert "no equipment" in str(*entry("{idle_wear: 0}", STUDY[: STUDY.index("components")]).findings)


def test_too_many_entries_are_refused():
    entries = "".join(f"  e{number}: {{}}\n" for number in range(limits.WHAT_IF + 1))
    with pytest.raises(InputError, match=f"what_if: this takes at most {limits.WHAT_IF}"):
        parse_study(f"{STUDY}what_if:\n{entries}".encode())


@cache
def editor():
    return jsonschema.Draft202012Validator(json.loads(schema_text()))


def accepted(written):
    content = YAML(typ="safe").load(f"{STUDY[: STUDY.index('components')]}what_if: {{it: {written}}}")
    return editor().is_valid(content)


def test_an_editor_takes_valid_entries_and_spots_a_misspelling():
    assert [written for written, _ in MERGES if not accepted(written)] == []
    assert accepted("{blocks: {screen: {replace: {age: best}, inspect: {every: 90 days}}}}")
    assert not accepted("{blocks: {pump: {copys: 4}}}")
    assert not accepted("{risk: {permitted: 0.1}}")


def test_the_manuals_entries_fit_the_example():
    page = (ROOT / "docs/what-if.md").read_text(encoding="utf-8")
    example = (ROOT / "data/pump-station/study.yaml").read_text(encoding="utf-8").partition("\nwhat_if:")[0]
    study = parse_study(f"{example}\n{re.search('```yaml(.*?)```', page, re.DOTALL)[1]}".encode())
    assert [each.findings for each in study.what_if_entries] == [()] * 4
