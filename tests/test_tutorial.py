"""Follows docs/tutorial.md as its reader does, and holds what the page says against what the product gives.

An `sh` block is typed at a terminal, a `yaml` block edits the study, and a `text` block quotes the output.
"""

import os
import pty
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from places import ROOT
from plants import stored

PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
NUMBER = r"(\d+(?:,\d{3})*(?:\.\d+)?)"
# Two independent simulations agree within four standard errors of their difference.
ERRORS_APART = 4 * 2**0.5


def type_at_terminal(commands, folder):
    """What the commands print. A question gets the page's answer, and a further one the end of input."""
    answer = re.search(r"Type `(\d)`", PAGE)[1]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    ours, theirs = pty.openpty()
    shell = subprocess.Popen(
        ["bash", "-e", "-o", "pipefail", "-c", commands],
        cwd=folder,
        env={**os.environ, "PATH": path, "TERM": "dumb", "COLUMNS": "100"},
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
    )
    os.close(theirs)
    os.write(ours, f"{answer}\n\x04".encode())
    printed = b""
    with suppress(OSError):  # how Linux says that the terminal has closed
        while chunk := os.read(ours, 4096):
            printed += chunk
    os.close(ours)
    assert shell.wait() == 0, printed.decode()
    return printed.decode()


def edit(path, text):
    """Each section replaces that of its name, but under `failures` only the keys that are given."""
    yaml = YAML()
    study, sections = yaml.load(path), yaml.load(text)
    study["failures"].update(sections.pop("failures", {}))
    study.update(sections)
    yaml.dump(study, path)


def follow(folder):
    """Does all that the page says, and gives each quote with its commands and their output."""
    quotes = []
    for language, text in re.findall(r"```(\w*)\n(.*?)```", PAGE, re.DOTALL):
        if language == "sh":
            commands, printed = text, type_at_terminal(text, folder)
        elif language == "yaml":
            edit(folder / "station/study.yaml", text)
        else:
            quotes.append((text, commands, printed))
    return quotes


def number(text):
    return float(text.replace(",", ""))


def allowance(figure, before, after, simulated):
    """How far a quoted number may be off, given the text before and after it on its line."""
    value, decimals = number(figure), len(figure.partition(".")[2])
    rounding = 1.001 * 10**-decimals
    if before.endswith(("s.e. ", "standard error ")):
        return value / 2  # it follows the length of the simulation
    if not decimals and not (simulated and (value >= 10_000 or after.startswith("%"))):
        return 0  # a count, a date or a name
    if not simulated:
        return rounding
    if stated := re.match(rf"\D*(?:s\.e\.|standard error) {NUMBER}", after):
        return rounding + ERRORS_APART * number(stated[1])
    if after.startswith("%") and 99 < value < 100:
        value = 100 - value  # an availability's error is that of the downtime
    # The outlook aims at an error of 1%, and the rest at less. Intervals rest on runs a tenth as long.
    error = 0.01 * 10**0.5 if "interval" in before else 0.01
    return rounding + ERRORS_APART * error * value


def misquoted(quote, printed, simulated):
    """The parts of a quote, between its `...`, that the output lacks, and the numbers that it contradicts."""
    wrong, position = [], 0
    for part in filter(None, map(str.strip, quote.split("..."))):
        words = [r"\s+".join(map(re.escape, re.split(r"\s+", each))) for each in re.split(NUMBER, part)[::2]]
        found = re.compile(NUMBER.join(words)).search(printed, position)
        if not found:
            wrong.append(part)
            continue
        position = found.end()
        for quoted, given in zip(re.finditer(NUMBER, part), found.groups(), strict=True):
            before = part[: quoted.start()].rpartition("\n")[2]
            after = part[quoted.end() :].partition("\n")[0]
            if abs(number(quoted[0]) - number(given)) > allowance(quoted[0], before, after, simulated):
                wrong.append(f"{quoted[0]} is {given}")
    return wrong


@pytest.mark.parametrize(
    ("printed", "wrong"),
    [
        ("84 failures\nup  99.892%, then\ncost 71,900 (s.e. 230)", []),
        ("85 failures up 99.890% cost 71,311 (s.e. 246)", ["84 is 85"]),
        ("84 failures up 99.900% cost 73,000 (s.e. 246)", ["99.890 is 99.900", "71,311 is 73,000"]),
        ("84 failures up 99.890% price 71,311 (s.e. 246)", ["cost 71,311 (s.e. 246)"]),
    ],
)
def test_a_quote_may_differ_only_by_noise(printed, wrong):
    assert misquoted("84 failures up 99.890% ... cost 71,311 (s.e. 246)", printed, simulated=True) == wrong


def yearly_costs(station, version):
    return stored(station, version)["what_if"].set_index(["quantity", "name"]).loc["cost_rate"]


def decisions():
    """Each change's saving, its price, and whether the page says that it pays."""
    rows = re.findall(rf"\| ([\w ]+) \| {NUMBER} \| {NUMBER} \| (yes|no) \|", PAGE)
    return {name: (number(saving), number(price), pays == "yes") for name, saving, price, pays in rows}


def assert_the_decision_follows_from_the_what_ifs(station):
    costs = yearly_costs(station, 2)
    assert set(decisions()) == set(costs.index)
    for name, (saving, price, pays) in decisions().items():
        saved, noise = -costs.loc[name, "change"], ERRORS_APART * costs.loc[name, "standard_error"]
        assert saving == pytest.approx(saved, abs=500 + noise)  # the page rounds to thousands
        assert min(saved, abs(saved - price)) > noise
        assert (saved > price) == pays


def assert_the_pump_pays_with_the_seals_rates_at_their_low_ends(station):
    seal = YAML().load(station / "study.yaml")["what_if"]["good seals"]["components"]["Seal"]
    low = stored(station, 1)["component_laws"].set_index(["component", "state"])["low"]
    assert [seal["rate"], seal["in_state"]["peak"]["rate"]] == [
        round(low["Seal", state], 1) for state in ("normal", "peak")
    ]

    costs = yearly_costs(station, 3)
    saved = costs.loc["good seals", "value"] - costs.loc["good seals, fourth pump", "value"]
    quoted = number(re.search(rf"still saves about {NUMBER}", PAGE)[1])
    assert quoted == pytest.approx(saved, abs=500 + ERRORS_APART * costs["value_error"].max())
    assert saved > decisions()["fourth pump"][1]


@pytest.mark.slow
def test_the_tutorial_gives_what_it_says(tmp_path):
    """One test, since each of several workers would follow the page again for a fixture."""
    quotes = follow(tmp_path)
    assert len(quotes) == PAGE.count("```text")
    for quote, commands, printed in quotes:
        simulated = bool(re.search(r"sojourn (run|diff)", commands))
        assert misquoted(quote, printed, simulated) == [], printed
    assert_the_decision_follows_from_the_what_ifs(tmp_path / "station")
    assert_the_pump_pays_with_the_seals_rates_at_their_low_ends(tmp_path / "station")
