"""Small made-up studies with failure records, run from their files as far as their laws."""

import json

from plants import refresh
from sojourn.tables.laws import COMPONENT_LAWS, REPAIR_LAWS

ONE_STATE = {"on": {"needs": {"parallel": ["pump"]}}}


def write_study(folder, orders, log=None, seal=None, pump=None, **keys):
    """By default two pumps, P1 and P2, each with a seal whose rate is learnt. All times are in days."""
    study = {
        "format": 1,
        "time_units": {"sojourn": "hour", "lifetime": "day"},
        "components": {"seal": {"learn": "rate"} if seal is None else seal},
        "blocks": {"pump": {"copies": 2, "parts": {"seal": 1}, **(pump or {})}},
        "states": {**ONE_STATE, **({"off": {"needs": "nothing"}} if log else {})},
        "failures": {"items": {"P1": "pump", "P2": "pump"}},
        **keys,
    }
    folder.mkdir(exist_ok=True)
    (folder / "study.yaml").write_text(json.dumps(study))
    for name, content in (("logs", log), ("failures", orders)):
        (folder / name).mkdir(exist_ok=True)
        if content is not None:
            (folder / name / "1.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


class Laws:
    """`laws` is by component and state, with "" for all states. `findings` has the messages by code."""

    def __init__(self, folder, *arguments, **keys):
        self.run = refresh(write_study(folder, *arguments, **keys), "component_laws")
        laws = self.run.outputs["component_laws"][COMPONENT_LAWS]
        self.laws = laws.fillna({"state": ""}).set_index(["component", "state"])
        self.first = self.laws.iloc[0]
        outputs = [self.run.outputs[name] for name in ("exposure", "component_laws")]
        self.findings = {each.code: each.message for output in outputs for each in output.findings}


class Repairs:
    def __init__(self, folder, orders, pump=None, **keys):
        run = refresh(
            write_study(folder, orders, pump={"repair": "learn", **(pump or {})}, **keys), "repair_laws"
        )
        self.output = run.outputs["repair_laws"]
        self.first = self.output[REPAIR_LAWS].iloc[0]
        self.findings = {each.code: each for each in self.output.findings}
