"""Imports run one way."""

import ast

import pytest

from places import ROOT

# What each package may import, besides itself. Nothing may import a package that stands below it here.
ALLOWED = {
    "distributions": "",
    "operation": "distributions",
    "plant": "distributions",
    "learning": "distributions",
    "models": "distributions operation plant",
    "uncertainty": "distributions operation plant models",
    "study": "basics distributions plant",
    "tables": "basics models.registry",
    "inputs": "basics study tables",
    "stages": "basics distributions operation plant learning models uncertainty study tables inputs",
    "store": "basics models.registry study tables",
    "report": "basics plant.equipment models.registry study tables store",
    "refresh": "basics study tables inputs stages store report",
    "api": "basics study tables inputs stages",
    "sojourn_assets": "basics study tables stages store report refresh",
    "sojourn_pipelines": "basics models.registry study tables inputs stages.stage store report refresh "
    "sojourn_assets",
}
BASICS = (
    "discovery",
    "expectations",
    "findings",
    "fingerprint",
    "input_folders",
    "limits",
    "sorting",
    "units",
)
MATHEMATICS = ("distributions", "operation", "plant", "learning", "models", "uncertainty")
# Within a package: the first may not import the others.
INSIDE = [
    ("inputs.tabular", ("inputs.operation_log", "inputs.failure_records", "inputs.onboarding")),
    ("inputs.failure_records", ("inputs.operation_log", "inputs.onboarding")),
    ("inputs.operation_log", ("inputs.onboarding",)),
    ("models.mixture", ("models.switching", "models.maintained")),
    ("models.switching", ("models.maintained",)),
    ("report.charts", ("report.sections",)),
]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imports(*folders):
    """Each module of these folders with each name that it imports. The library's lose their `sojourn.`."""
    return [
        (".".join(path.relative_to(ROOT / folder).with_suffix("").parts).removeprefix("sojourn."), name)
        for folder in folders
        for path in (ROOT / folder).rglob("*.py")
        for name in imported(path)
    ]


def within(name, *packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


SOURCE = imports("src", "assets", "pipelines")
OWN = [(module, name.removeprefix("sojourn.")) for module, name in SOURCE if name.startswith("sojourn")]


def test_every_package_has_its_place():
    assert {module.split(".")[0] for module, _ in SOURCE} - {"__init__"} <= {*ALLOWED, *BASICS}
    for place, allowed in enumerate(ALLOWED.values()):
        assert {name.split(".")[0] for name in allowed.split()} <= {"basics", *list(ALLOWED)[:place]}


@pytest.mark.parametrize("package", [*ALLOWED, *BASICS])
def test_a_package_imports_only_what_it_may(package):
    allowed = ALLOWED.get(package, "basics").replace("basics", " ".join(BASICS)).split()
    assert [pair for pair in OWN if within(pair[0], package) and not within(pair[1], package, *allowed)] == []


@pytest.mark.parametrize(("package", "above"), INSIDE)
def test_the_parts_of_a_package_keep_their_order(package, above):
    assert any(within(module, package) for module, _ in OWN)
    assert [pair for pair in OWN if within(pair[0], package) and within(pair[1], *above)] == []


def test_the_mathematics_knows_no_files_or_tables():
    outside = ("pandas", "pyarrow", "pathlib", "json", "pydantic")
    assert [pair for pair in SOURCE if within(pair[0], *MATHEMATICS) and within(pair[1], *outside)] == []


def test_the_library_knows_no_dagster():
    assert [pair for pair in imports("src") if pair[1].startswith("dagster")] == []


def test_the_tests_take_nothing_from_the_benchmarks():
    scripts = [path.stem for path in (ROOT / "benchmarks").glob("*.py")]
    assert [pair for pair in imports("tests") if within(pair[1], "benchmarks", *scripts)] == []
