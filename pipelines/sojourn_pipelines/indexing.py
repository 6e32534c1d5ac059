"""When a folder's index is written."""

from collections.abc import Collection, Iterable
from pathlib import Path

from sojourn.findings import Finding
from sojourn.refresh.index import INDEX, is_index, write_index
from sojourn.store.layout import Store
from sojourn.study import STUDY_FILE
from sojourn_pipelines.folders import studies_in


def keep_indexes(paths: Iterable[Path], failed: Collection[Path] = ()) -> tuple[list[Path], list[Finding]]:
    """The indexes that are now current, and why any other is not. Never raises, so that it fails no run.

    A folder of studies gets one. A single study only renews the one beside it, if there is one.
    """
    written, findings = list[Path](), []
    for path in paths:
        try:
            single = (path / STUDY_FILE).exists()
            folder = Store(path).folder.parent if single else path
            index = folder / INDEX
            if index not in written and (is_index(index) or (not single and studies_in(folder))):
                write_index(folder, studies_in(folder), failed)
                written.append(index)
        except Exception as error:
            findings.append(Finding("warning", "no_index", f"{INDEX} was not written: {error}.", str(path)))
    return written, findings
