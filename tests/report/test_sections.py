"""Sections are apart from each other, and none names a model."""

import re
from pathlib import Path

import jinja2
import pytest

from editions import Page, terminal
from sojourn.models.registry import MODELS
from sojourn.report import page
from sojourn.report.sections import inputs

REPORT = Path(page.__file__).parent


def test_each_section_has_a_module_and_a_template():
    modules = {path.stem for path in REPORT.glob("sections/*.py")} - {"__init__"}
    templates = {path.stem for path in REPORT.glob("templates/*.html")} - {"page", "macros", "index"}
    assert modules == templates == set(page.SECTIONS)


def test_a_template_does_not_see_another_sections_variables(monkeypatch):
    """The header, which comes earlier, has a `version` too."""
    context = inputs.context(terminal())
    del context["version"]
    monkeypatch.setattr(inputs, "context", lambda edition: context)
    with pytest.raises(jinja2.UndefinedError, match="'version' is undefined"):
        Page(terminal())


def test_no_models_name_is_a_literal():
    literal = re.compile(rf"""["'.](?:best_)?(?:{"|".join(MODELS)})(?:["'_])""")
    files = [*REPORT.rglob("*.py"), *REPORT.rglob("*.html")]
    assert [path.name for path in files if literal.search(path.read_text(encoding="utf-8"))] == []


def test_the_report_says_what_each_model_assumes():
    text = " ".join(Page(terminal()).text().split())
    assert [name for name, model in MODELS.items() if model.description not in text] == []
