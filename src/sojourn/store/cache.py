"""Keeps each stage's last output on disk, under the fingerprint of what it was made from."""

import json
import shutil
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import feather

from sojourn.findings import Finding
from sojourn.store.disk import flush
from sojourn.tables.output import Output

_INDEX = "output.json"


class Cache:
    """A folder for each output. One that is unfinished or damaged counts as absent."""

    def __init__(self, folder: Path, read_only: bool = False) -> None:
        self.folder = folder
        self.read_only = read_only

    def load(self, key: str) -> Output | None:
        try:
            index = json.loads((self.folder / key / _INDEX).read_bytes())
            tables = {name: _read(self.folder / key / name) for name in index["tables"]}
        except (OSError, ValueError, pa.ArrowException):
            return None
        return Output(tables, tuple(Finding(**finding) for finding in index["findings"]), index["metrics"])

    def save(self, key: str, output: Output) -> None:
        if self.read_only:
            return
        folder = self.folder / key
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        for name, frame in output.tables.items():
            feather.write_feather(frame, folder / name, compression="uncompressed", chunksize=2**31 - 1)
            flush(folder / name)
        findings = [asdict(finding) for finding in output.findings]
        index = {"tables": list(output.tables), "findings": findings, "metrics": dict(output.metrics)}
        (folder / _INDEX).write_text(json.dumps(index, default=int))  # a row number may be numpy's

    def keep_only(self, keys: Collection[str]) -> None:
        for folder in self.folder.glob("*"):
            if folder.name not in keys and not self.read_only:
                (folder / _INDEX).unlink(missing_ok=True)
                shutil.rmtree(folder, ignore_errors=True)


def _read(path: Path) -> pd.DataFrame:
    """Columns that stay apart are not copied, so a long table is in memory only once."""
    return feather.read_table(path).to_pandas(split_blocks=True)
