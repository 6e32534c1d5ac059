"""Reads one entry. Its mistakes become its own findings, so that they spoil nothing else."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from sojourn.findings import InputError
from sojourn.study.document import Document
from sojourn.study.schema import Study
from sojourn.study.section import Misplaced
from sojourn.study.what_if.entry import INVALID, KEYS, Variant, WhatIf, about
from sojourn.study.what_if.merging import merged, plain
from sojourn.study.what_if.mistakes import check_merged, check_written
from sojourn.study.what_if.traps import traps

Validate = Callable[[Any, Document], Study]


def read_entry(
    name: str, written: Any, study: Study, content: Mapping[str, Any], document: Document, validate: Validate
) -> WhatIf:
    """`content` is the study as it is written. A fault that arises from the entry, but lies in the study's
    own lines, is given the entry's nearest."""
    lines = {place[2:]: line for place, line in document.lines.items() if place[:2] == ("what_if", name)}
    own = Document(document.file, lines)
    # The other sections speak of the plant as it is, so they may name a block that the entry removes.
    base = {key: content[key] for key in ("format", "time_units", *KEYS) if key in content}
    entry = {} if written is None else plain(written)
    try:
        check_written(entry, study)
        changed = validate(merged(base, entry), own)
        check_merged(study, changed)
    except Misplaced as error:
        keys = ".".join(map(str, error.path))
        errors = [(f"{keys}: {error}" if keys else str(error), own.line_of(error.path))]
    except InputError as error:
        errors = [(each.message, each.row) for each in error.findings]
    else:
        assert study.plant
        assert changed.plant
        plant = replace(changed.plant, levels=study.plant.levels)  # which learnt components do not show
        learnt = changed.equipment_names.learnt
        variant = Variant(plant, changed.upkeep, changed.duties, changed.idle_wear, learnt)
        warnings = (about(name, "warning", code, text) for code, text in traps(entry, study, changed))
        return WhatIf(name, variant, tuple(warnings))
    found = (replace(about(name, "error", INVALID, *each), file=document.file) for each in errors)
    return WhatIf(name, None, tuple(found))
