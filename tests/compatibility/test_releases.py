"""What was written against a release, or stored by one, still works.

Each format-N.tar.xz is the made-up station at its second version, as a release stored it, less its cache.
From format 2 on, its second delivery was pulled from a database. From format 3 on, it learns its rate from
work orders, in a file that has the first log's name. Add one for each new format, and never remake a
released one. format-3-maintained is from a later release of that format, with the tables of repair, the
outlook and a what-if. The folder's own path is cut from its Delta logs.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from kills import shown_version
from plants import deliver, events, refresh, stored
from sojourn.store.layout import FORMAT
from surface import RECORD, surface


def test_no_public_name_has_gone():
    now = surface()
    gone = {kind: set(names) - set(now[kind]) for kind, names in json.loads(RECORD.read_text()).items()}
    assert not any(gone.values()), gone


@pytest.mark.parametrize("format", [*range(1, FORMAT + 1), "3-maintained"])
@pytest.mark.slow
def test_a_released_store_opens_whole_and_carries_on(tmp_path, format):
    shutil.unpack_archive(Path(__file__).with_name(f"format-{format}.tar.xz"), tmp_path, filter="data")
    folder = tmp_path / "station"
    shown = {path.stem: pd.read_parquet(path) for path in (folder / "results/latest").glob("*.parquet")}
    deliver(folder, "third", events()[100:])
    refresh(folder, "report")
    assert shown_version(folder) == 3
    assert stored(folder)["headline"]["sojourns"].tolist() == [80, 100, 120]
    assert len(stored(folder, 1)["sojourns"]) == 80
    assert "first.csv" not in stored(folder).version.changes
    assert len(stored(folder)["failures"]) == len(shown.get("failures", ()))
    assert len(shown) > 20
    for name, table in shown.items():
        pd.testing.assert_frame_equal(stored(folder, 2).published(name).to_pandas()[table.columns], table)
