"""Studies that pull from a database or a bucket."""

import pandas as pd
import sqlalchemy as sa

from sojourn.refresh.pulling import pull
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store
from sojourn.study.loading import load_study

PLAIN = "format: 1\ntime_units: {sojourn: hour, lifetime: year}\nuncertainty: {resamples: 0}\n"
TABLE = "url_env: PLANT_DB, table: states, cursor: id"


def with_source(folder, keys=TABLE, rest=""):
    folder.mkdir(exist_ok=True)
    (folder / "study.yaml").write_text(f"{PLAIN}sources:\n  plant: {{{keys}}}\n{rest}")
    return folder


def pull_once(folder, name="plant", **options):
    store = Store(folder)
    with store.writing():
        study = load_study(folder)
        return pull(study, name, Inbox(store, folder=study.sources[name].into), **options)


def codes(pulled):
    return [finding.code for finding in pulled.findings]


def kept_rows(folder):
    inbox = Inbox(Store(folder), keep=False)
    return pd.concat([pd.read_parquet(inbox.path_of(entry)) for entry in inbox.active], ignore_index=True)


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


class Database:
    """The plant's side of a source."""

    def __init__(self, url):
        self.url = url
        self.engine = sa.create_engine(url, poolclass=sa.NullPool)

    def run(self, statement, rows=None):
        with self.engine.begin() as connection:
            result = connection.execute(sa.text(statement), rows)
            return result.all() if result.returns_rows else None

    def append(self, frame):
        frame.to_sql("states", self.engine, if_exists="append", index=False)


def sqlite(folder, monkeypatch):
    monkeypatch.setenv("PLANT_DB", url := f"sqlite:///{folder}/plant 1.db")
    return Database(url)
