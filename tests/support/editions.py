"""Made-up studies for the report's tests, and a way to read a report back."""

import warnings
from dataclasses import replace
from functools import cache
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

import sojourn
from places import DATA
from sojourn.report.edition import Edition
from sojourn.report.page import render
from sojourn.store.versions import Version
from sojourn.tables.catalog import catalog

VERSION = Version(1, "2026-03-04T05:06:07+00:00", "made-up", "ab" * 32, "0.1.0+test", 77, "", {})
ODD_NAMES = [
    "<script>alert(1)</script>",
    "$\\frac{$ & \"q\" 'r'",
    "_hidden {{ 7 * 7 }}",
    "待機 режим انتظار",
    "bell\x07\u202eend",
    "unbroken" * 15,
]


def study_of(**sections):
    return sojourn.load_study(
        {"format": 1, "time_units": {"sojourn": "hour", "lifetime": "year"}, **sections}
    )


def analysed(study, log=None):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        tables = sojourn.analyse(study, log)
    edition = Edition(study, VERSION, tables, None)
    return having(edition, headline=tables["headline"].assign(version=1))


def having(edition, **tables):
    """The edition with other rows in some tables."""
    frames = {name: catalog()[name].frame(rows) for name, rows in tables.items()}
    return replace(edition, tables={**edition.tables, **frames})


def blank(study):
    """As when every file has been retracted."""
    edition = Edition(study, VERSION, {name: table.frame() for name, table in catalog().items()}, None)
    return having(edition, headline=[{"version": 1, "errors": 0, "warnings": 0}])


def walk(names, rows, units=("A",), reach=3):
    rng = np.random.default_rng(5)
    states = np.cumsum(rng.integers(1, min(len(names), reach + 1), rows)) % len(names)
    return pd.DataFrame(
        {
            "unit": np.array(units)[np.arange(rows) * len(units) // rows],
            "state": np.array(names)[states],
            "duration": rng.gamma(2, 1 + states % 5),
        }
    )


def pumps(names, block="line", part="pump", **sections):
    """Every other state needs both lines."""
    given = {
        "components": {part: {"rate": 2.5}},
        "blocks": {block: {"copies": 2, "parts": {part: 1}}},
        "states": {name: {"needs": {("parallel", "series")[n % 2]: [block]}} for n, name in enumerate(names)},
        "renewal": {"mean": 0.01},
        "optimize": {"bounds": {name: [0.2 / len(names), 1.6 / len(names)] for name in names}},
        "simulation": {"runs": 200},
        "uncertainty": {"resamples": 100},
    }
    return study_of(**(given | sections))


@cache
def terminal(repaired=True):
    folder = DATA / "oil-terminal"
    keys = YAML(typ="safe").load(folder / "study.yaml")
    if not repaired:
        del keys["maintenance"]
    return analysed(sojourn.load_study(keys), pd.read_parquet(folder / "logs/reconstructed.parquet"))


@cache
def oddly_named():
    study = pumps(ODD_NAMES, block="<b>$line$", part="<i>_pump", title="</title><u>Plant")
    return analysed(study, walk(ODD_NAMES, 300, units=sorted(ODD_NAMES)))


@cache
def many_states(number):
    names = [
        f"Transfer of heavy oil from the northern tanks to berth {n} with heating" for n in range(number)
    ]
    study = study_of(uncertainty={"resamples": 0}, forecast={"until": 5})
    return analysed(study, walk(names, 4 * number, reach=2))


class Stored(dict):
    """An edition's tables, as the store would give them."""

    def __init__(self, edition):
        super().__init__(edition.tables)
        self.version = edition.version


class Page(HTMLParser):
    """An edition's report, or any HTML, as a tree of elements."""

    _VOID = ("meta", "link")
    _ENDED_BY = (("td", "th"), ("dt", "dd"))

    def __init__(self, edition):
        super().__init__()
        self.html = edition if isinstance(edition, str) else render(edition)
        self._builder, self._open = TreeBuilder(), []
        self.feed(self.html)
        self.root = self._builder.close()

    def handle_starttag(self, tag, attrs):
        if any(tag in kin and self._open[-1] in kin for kin in self._ENDED_BY):
            self.handle_endtag(self._open[-1])
        self._builder.start(tag, dict(attrs))
        self._open.append(tag)
        if tag in self._VOID:
            self.handle_endtag(tag)

    def handle_endtag(self, tag):
        while self._builder.end(self._open.pop()).tag != tag:
            pass

    def handle_data(self, data):
        if self._open and self._open[-1] != "style":
            self._builder.data(data)

    def element(self, id):
        return self.root.find(f".//*[@id='{id}']")

    def text(self, id=None):
        return words(self.root if id is None else self.element(id))

    def answer(self, figure):
        return words(self.root.find(f".//*[@data-figure='{figure}']"))

    def rows(self, id):
        rows = ([words(cell) for cell in row.findall("td")] for row in self.element(id).iter("tr"))
        return [row for row in rows if row]


def words(element):
    return " ".join("".join(element.itertext()).split())
