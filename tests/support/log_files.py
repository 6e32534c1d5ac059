"""Reads made-up logs through the same two calls as a study does."""

import tempfile
from pathlib import Path

import pandas as pd

from sojourn.inputs.operation_log.history import assemble
from sojourn.inputs.operation_log.reading import read_logs
from sojourn.study.log import Log, Window


def deliver(files, unit="hour", states=(), **keys):
    """`files` are (name, text or bytes). Like the store's copies, they are saved without a suffix."""
    with tempfile.TemporaryDirectory() as folder:
        stored = [(name, Path(folder, str(number))) for number, (name, _) in enumerate(files)]
        for (_, path), (_, content) in zip(stored, files, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_logs(stored, Log.model_validate(keys), unit, tuple(states))


def history(*files, unit="hour", states=(), window=None, **keys):
    """Each file is its content, or (name, content)."""
    named = [file if isinstance(file, tuple) else (f"{n}.log", file) for n, file in enumerate(files, 1)]
    deliveries = deliver(named, unit, states, **keys)
    return assemble(deliveries, Log.model_validate(keys), Window(**window or {}), unit, tuple(states))


def told(result):
    """The sojourns in brief: `a:2 b:1|` is 2 in a, then 1 in b, which is censored."""
    assert not result.held, "\n".join(map(str, result.findings))
    rows = result.sojourns.itertuples()
    return " ".join(f"{row.state}:{round(row.duration, 6):g}{'|' * row.censored}" for row in rows)


def finding(result, code):
    found = [finding for finding in result.findings if finding.code == code]
    assert found, f"no '{code}' among {[str(finding) for finding in result.findings]}"
    return found[0]


def codes(result):
    return {finding.code for finding in result.findings}


def plain(sojourns, drop=("file", "row")):
    """With text for categories, so that tables compare by what they hold."""
    table = sojourns.drop(columns=list(drop))
    kinds = {name: "str" for name in table if isinstance(table[name].dtype, pd.CategoricalDtype)}
    return table.astype(kinds)
