"""One trial of the real service, through all that befalls one that is left running."""

import os
import re
import shutil
import signal
import sqlite3
import time
from contextlib import ExitStack, closing
from pathlib import Path

import dagster as dg
import pandas as pd
import pytest

from fleet import free_port, service
from kills import SOJOURN, shown_version
from places import ROOT
from plants import STUDY, assert_same_results, deliver, events, make_study, refresh, stored, wait_for
from sojourn.refresh.standing import shown_rows
from sojourn.store.layout import Store
from sojourn.tables.record import HEADLINE

pytestmark = pytest.mark.trial

SOURCE = "sources: {historian: {into: logs, url_env: PLANT_DB, table: states, cursor: batch}}\n"
PULLED = events(150).assign(batch=lambda rows: rows.index // 7)  # so that each pull ends amid equal cursors
DROPPED = events(40, seed=1).replace({"A": "C", "B": "D"})


def lock_holder(store):
    inode = (store.root / "lock").stat().st_ino
    found = re.search(rf"FLOCK\s+ADVISORY\s+WRITE\s+(\d+) \S+:{inode} ", Path("/proc/locks").read_text())
    return found and int(found[1])


def children(pid):
    return [
        int(each)
        for task in Path(f"/proc/{pid}/task").iterdir()
        for each in (task / "children").read_text().split()
    ]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def test_the_service_ends_with_the_tables_of_a_run_from_scratch(tmp_path, webhook):
    folder = make_study(tmp_path / "studies/station", STUDY + SOURCE)
    store, database = Store(folder), tmp_path / "plant.db"
    library = shutil.copytree(ROOT / "src", tmp_path / "installed")
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(map(str, [library, ROOT / "assets", ROOT / "pipelines"])),
        "PLANT_DB": f"sqlite:///{database}",
        "SOJOURN_SENSOR_SECONDS": "1",
        "SOJOURN_QUIET_SECONDS": "1",
    }

    def serving():
        command = [*SOJOURN, "ui", str(folder.parent), "--port", str(free_port()), "--schedule", "0 0 29 2 *"]
        return service(command, tmp_path / "ui.log", "The UI is at", env=environment)

    def record(first, last):
        with closing(sqlite3.connect(database)) as connection:
            PULLED[first:last].to_sql("states", connection, if_exists="append", index=False)

    def statuses():
        return [run.status.value for run in reversed(instance.get_runs())]

    def shows(sojourns):
        def ready():
            try:
                last = shown_rows(store, HEADLINE)[-1:]
            except FileNotFoundError:  # the link moved meanwhile
                return False
            return [row["sojourns"] for row in last] == [sojourns] and statuses()[-1] == "SUCCESS"

        wait_for(ready)

    record(0, 40)
    with ExitStack() as stack:
        ui = stack.enter_context(serving())
        instance = stack.enter_context(dg.DagsterInstance.from_config(str(folder.parent / ".sojourn")))
        shows(40)
        with store.writing():
            shutil.copytree(store.root, tmp_path / "backup")
        first_code = stored(folder).version.code_version

        # An upgrade under the running service, and then a dropped file.
        with (library / "sojourn/units.py").open("a") as source:
            source.write("# The next release.\n")
        deliver(folder, "dropped", DROPPED)
        shows(80)
        assert stored(folder).version.code_version != first_code
        time.sleep(12)  # two or more looks of the sensor
        assert statuses() == ["SUCCESS"] * 2

        # A pull, whose run is killed.
        record(40, 100)
        os.kill(wait_for(lambda: statuses()[-1] == "STARTED" and lock_holder(store)), signal.SIGKILL)
        shows(140)
        assert statuses() == ["SUCCESS", "SUCCESS", "FAILURE", "SUCCESS"]

        # The service itself is killed, and takes its servers with it. Rows arrive while it is down.
        servers = children(ui.pid)
        ui.kill()
        wait_for(lambda: not any(map(is_running, servers)), seconds=60)
        record(100, 150)
        stack.enter_context(serving())
        shows(190)

        # The backup of version 1 is restored under it.
        discarded = stored(folder).version.number
        with store.writing():
            store.root.rename(tmp_path / "discarded")
            shutil.copytree(tmp_path / "backup", tmp_path / "restored").rename(store.root)
        wait_for(lambda: stored(folder).version.number == 2)
        wait_for(lambda: len(statuses()) == 6 and statuses()[-1] == "SUCCESS")
        assert discarded == 4
        assert shown_version(folder) == 2

    alone = make_study(tmp_path / "alone/station", log=pd.concat([PULLED.drop(columns="batch"), DROPPED]))
    refresh(alone)
    served, expected = stored(folder), stored(alone)
    assert_same_results(served, expected, but=["inputs", "sojourns"])
    pd.testing.assert_frame_equal(
        *(each["sojourns"].drop(columns=["file", "row"]) for each in (served, expected))
    )
    assert [(each["event"], each["status"]) for each in webhook.heard] == [
        ("run_failed", "began"),
        ("run_failed", "ended"),
    ]
