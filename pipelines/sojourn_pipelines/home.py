"""The Dagster home, which holds the record of runs. The studies of one folder share one."""

import os
import shutil
import tempfile
from pathlib import Path

from sojourn_pipelines.folders import shipped

HOME = ".sojourn"
_INSTANCE_FILE = "dagster.yaml"


def prepare_home(folder_of_studies: Path, fallback: Path) -> Path:
    """DAGSTER_HOME where that is set, else `.sojourn` beside the studies, or in the fallback if it must."""
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    if given := os.getenv("DAGSTER_HOME"):
        home = Path(given).expanduser().absolute()
    else:
        home = folder_of_studies / HOME
        if not os.access(home if home.exists() else folder_of_studies, os.W_OK):
            home = fallback / HOME
    if not (home / _INSTANCE_FILE).exists():
        _create(home)
    return home


def _create(home: Path) -> None:
    """Set the databases up aside, so that a crash or a second process never meets them half made."""
    import dagster as dg

    home.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f"{HOME}-", dir=home.parent) as scratch:
        draft = Path(scratch, "home")
        draft.mkdir()
        shutil.copyfile(shipped(_INSTANCE_FILE), draft / _INSTANCE_FILE)
        with dg.DagsterInstance.from_config(str(draft)) as instance:
            instance.get_runs_count()
            instance.get_asset_keys()
            instance.all_instigator_state()
        try:
            draft.rename(home)  # this also replaces an empty folder
        except OSError:
            if not (home / _INSTANCE_FILE).exists():
                shutil.copyfile(shipped(_INSTANCE_FILE), home / _INSTANCE_FILE)
