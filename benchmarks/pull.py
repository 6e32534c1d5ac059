"""Times `sojourn pull` on a made-up table in SQLite and PostgreSQL. Usage: pull.py [ROWS]"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import sqlalchemy as sa

sys.path.append(str(Path(__file__).parents[1] / "deploy"))
from fleet import postgres

STUDY = """\
format: 1
time_units: {sojourn: hour, lifetime: year}
sources: {plant: {url_env: PLANT_DB, table: states, cursor: id}}
"""
TABLE = "create table states (id integer primary key, unit text, state text, time timestamp)"
FILL = {
    "sqlite": """with recursive n(i) as (select 1 union all select i + 1 from n where i < :rows)
        insert into states select i, 'M' || (i % 20), 's' || (abs(random()) % 3),
        datetime(1577836800 + 30 * i, 'unixepoch') from n""",
    "postgresql": """insert into states select i, 'M' || (i % 20), 's' || floor(random() * 3),
        timestamp '2020-01-01' + i * interval '30 s' from generate_series(1, :rows) i""",
}


def measure(url: str, study: Path, rows: int) -> None:
    with sa.create_engine(url).begin() as connection:
        connection.execute(sa.text(TABLE))
        connection.execute(sa.text(FILL[connection.dialect.name]), {"rows": rows})
    study.mkdir()
    (study / "study.yaml").write_text(STUDY)
    for _ in ("all rows", "nothing new"):
        command = [sys.executable, "-m", "sojourn_pipelines", "pull", study]
        _, _, used = os.wait4(subprocess.Popen(command, env={**os.environ, "PLANT_DB": url}).pid, 0)
        print(f"  {used.ru_utime + used.ru_stime:.1f} s of processor time, {used.ru_maxrss / 1024:.0f} MiB")


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 3_000_000
    with tempfile.TemporaryDirectory() as scratch, postgres() as server:
        measure(f"sqlite:///{scratch}/plant.db", Path(scratch, "sqlite"), count)
        measure(server, Path(scratch, "postgresql"), count)
