"""Reads made-up failure records through the same two calls as a study does."""

import tempfile
from pathlib import Path

from sojourn.inputs.failure_records.history import assemble_failures
from sojourn.inputs.failure_records.reading import read_failures
from sojourn.study.failures import EquipmentNames, Failures
from sojourn.tables.failures import FAILURES
from sojourn.tables.output import Output

PUMP = {"pump": ("seal",)}


def orders(*rows, header="item,failed,restored"):
    return "\n".join([header, *rows]) + "\n"


class Read:
    """Each file is its content, or (name, content). Times are in hours, and ages in years."""

    def __init__(self, *files, blocks=PUMP, learnt=(), **keys):
        named = [file if isinstance(file, tuple) else (f"{n}.csv", file) for n, file in enumerate(files, 1)]
        options = Failures.model_validate(keys)
        with tempfile.TemporaryDirectory() as folder:
            stored = [(name, Path(folder, str(number))) for number, (name, _) in enumerate(named)]
            for (_, path), (_, content) in zip(stored, named, strict=True):
                path.write_bytes(content.encode() if isinstance(content, str) else content)
            deliveries = read_failures(stored, options, "hour", "year")
        components = tuple(dict.fromkeys(part for parts in blocks.values() for part in parts))
        history = assemble_failures(deliveries, options, EquipmentNames(components, blocks, learnt), "hour")
        self.output = Output.of(history.tables)
        self.findings, self.held = history.findings, history.held

    def __getitem__(self, table):
        return self.output[table]

    @property
    def told(self):
        """The failures in brief: `A 1-3x2` is two orders from 1 to 3, `A 1-` is open, `A 1` has no end."""
        assert not self.held, "\n".join(map(str, self.findings))
        return ", ".join(
            f"{row.item} {row.start:g}"
            + ("-" if row.open else f"-{row.end:g}" if row.end == row.end else "")
            + (f"x{row.orders}" if row.orders > 1 else "")
            for row in self[FAILURES].itertuples()
        )
