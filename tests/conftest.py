import os
import shutil

import pytest

from sojourn_pipelines.tuning import tune_process

tune_process()  # as the command line does, and before numpy is imported

from plants import events, make_study, refresh  # noqa: E402
from webhooks import listening  # noqa: E402


def pytest_collection_modifyitems(items):
    """The tests that take minutes come first, or one worker would end long after the other."""
    items.sort(key=lambda item: not item.nodeid.startswith(("tests/system/", "tests/test_tutorial")))


@pytest.fixture(scope="session", autouse=True)
def _no_outside_settings():
    for name in [name for name in os.environ if name == "DAGSTER_HOME" or name.startswith("SOJOURN_")]:
        del os.environ[name]


@pytest.fixture(scope="session")
def _first_version(tmp_path_factory):
    folder = make_study(tmp_path_factory.mktemp("first") / "station", first=events()[:80])
    refresh(folder, "report")
    return folder


@pytest.fixture
def station(_first_version, tmp_path):
    """The made-up station at version 1, which has the first 80 of its 120 events."""
    return shutil.copytree(_first_version, tmp_path / "station", symlinks=True)


@pytest.fixture
def webhook(monkeypatch):
    with listening() as server:
        monkeypatch.setenv("SOJOURN_WEBHOOK_URL", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
