"""A model that is added to the registry is shown everywhere.

Tables take their columns from the registry on import, so the test runs this file in a new process, and the
imports wait until the model is added. Its results are the ageing model's, with every time doubled.
"""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from sojourn.models import registry

FOURTH = registry.Model(
    "serviced", "serviced on time", "with servicing", "Parts are serviced.", registry.AGEING.solver
)
STUDY = """\
format: 1
time_units: {sojourn: hour, lifetime: year}
components: {pump: {rate: 5}}
blocks: {line: {parts: {pump: 1}}}
states: {running: {needs: line}}
"""


@pytest.mark.slow
def test_a_fourth_model_is_in_the_summary_history_diff_and_report(tmp_path):
    paths = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    run = subprocess.run([sys.executable, __file__, tmp_path], env=paths, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    summary, history, diff, report, strokes = (" ".join(text.split()) for text in run.stdout.split("\f"))
    assert "(ageing) serviced on time (serviced) Mean lifetime 0.200 years" in summary
    assert "0.200 years (73.0 days) 0.400 years (146 days) Risk" in summary
    assert "ageing_mean serviced_mean errors" in history
    assert "mean lifetime (serviced) 0.2 years 0.4 years +100.00%" in diff
    assert "the plant lasts 146 days on average" in report
    assert "Mean lifetime Serviced on time (serviced) 146 days 0.400 years Wear carried over" in report
    assert "The mean lifetime (serviced on time) rose by 100%" in report
    assert "Mean lifetimeserviced on time, years" in report
    assert strokes == "lifetime: serviced ageing mixture restart trend: serviced ageing mixture"


def with_fourth(rows):
    own = rows[rows["model"] == registry.AGEING.name].assign(model=FOURTH.name)
    doubled = {column: 2 * own[column] for column in own.columns.intersection(["mean", "risk_time", "time"])}
    return pd.concat([rows[rows["model"] != FOURTH.name], own.assign(**doubled)], ignore_index=True)


def show_everything(folder):
    import sojourn
    from editions import Page
    from plants import refresh, stored
    from sojourn.report.charts.palette import MODEL_STROKES
    from sojourn.report.edition import Edition
    from sojourn.stages.stage import Stage
    from sojourn.store.changes import compare
    from sojourn_pipelines.commands.history import show_diff, show_history
    from sojourn_pipelines.summary import summary

    def run_stage(stage, as_written=Stage.__call__, **arguments):
        output = as_written(stage, **arguments)
        for name in {"lifetimes", "risk_curve"} & output.tables.keys():
            output.tables[name] = with_fourth(output.tables[name])
        return output

    Stage.__call__ = run_stage
    for rate in ("rate: 10", "rate: 5"):
        (folder / "study.yaml").write_text(STUDY.replace("rate: 5", rate))
        refresh(folder)
    study, tables = sojourn.load_study(folder), stored(folder)
    print(summary(study, tables), "\f")
    show_history(folder, "table")
    print("\f")
    show_diff(folder, None, None)
    page = Page(Edition(study, tables.version, tables, compare(stored(folder, 1), tables)))
    print("\f", page.text(), "\f")
    assert len(set(MODEL_STROKES.values())) == len(registry.MODELS)
    for section in ("lifetime", "trend"):
        styles = " ".join(path.get("style", "") for path in page.element(section).iter("path"))
        print(f"{section}:", *(model.name for model, line in MODEL_STROKES.items() if line.colour in styles))


if __name__ == "__main__":
    registry.MODELS[FOURTH.name] = FOURTH
    registry.HEADLINE_MODELS += (FOURTH,)
    show_everything(Path(sys.argv[1]))
