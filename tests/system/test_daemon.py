import os
import shutil
from contextlib import ExitStack

import dagster as dg
import pytest

from fleet import free_port, service
from kills import SOJOURN
from plants import deliver, edit, events, make_study, stored, wait_for
from sojourn.store import latest
from sojourn.store.layout import Store


@pytest.mark.slow
def test_the_real_daemon_runs_just_what_arrives(station, tmp_path):
    make_study(tmp_path / "broken", "format: 1")
    environment = os.environ | {"SOJOURN_SENSOR_SECONDS": "1", "SOJOURN_QUIET_SECONDS": "1"}
    command = [*SOJOURN, "ui", str(tmp_path), "--port", str(free_port()), "--schedule", "0 0 29 2 *"]
    in_background = ["sh", "-c", 'trap "" INT && exec "$@"', "-", *command]
    with ExitStack() as stack:
        ui = stack.enter_context(service(in_background, tmp_path / "ui.log", "The UI is at", env=environment))
        instance = stack.enter_context(dg.DagsterInstance.from_config(str(tmp_path / ".sojourn")))

        def runs(study):
            return [
                run.status.value
                for run in instance.get_runs(dg.RunsFilter(tags={"dagster/partition": study}))
            ]

        text = events()[80:].to_csv(index=False)
        with (station / "logs/second.csv").open("w") as slow:
            print(text[:200], end="", file=slow, flush=True)
            wait_for(lambda: runs("station") == ["SUCCESS"] and runs("broken") == ["FAILURE"])
            assert stored(station).version.number == 1
            slow.write(text[200:])
        wait_for(lambda: (latest.shown(Store(station)) or "").startswith("2 "))
        assert len(stored(station)["sojourns"]) == 120

        shutil.copytree(station, tmp_path / ".new", symlinks=True).rename(tmp_path / "new")
        deliver(station, ".hidden", events(5))
        edit(station, "2.5", "3.5")
        wait_for(lambda: runs("station") == ["SUCCESS"] * 3 and runs("new") == ["SUCCESS"])
        assert stored(station).version.changes == "study.yaml: components.pump.rate changed from 2.5 to 3.5"
        assert runs("broken") == ["FAILURE"]
    assert ui.returncode == 0
