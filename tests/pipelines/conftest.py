import sys

import pytest

from sojourn_pipelines import cli, outcome


@pytest.fixture
def command(monkeypatch, capsys):
    """The command line in this process, which saves importing Dagster for each call."""
    monkeypatch.setattr(outcome, "QUIET_SECONDS", 0)

    def call(*arguments, code=0):
        monkeypatch.setattr(sys, "argv", ["sojourn", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        printed = capsys.readouterr()
        assert (stop.value.code or 0) == code, printed.err
        return printed

    return call
