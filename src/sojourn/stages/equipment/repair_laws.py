"""The stage that gives each block its repair time."""

import json

from sojourn.distributions.base import Law
from sojourn.distributions.families import law_from
from sojourn.findings import listing, refuse
from sojourn.plant.maintenance import Maintenance
from sojourn.stages.stage import stage
from sojourn.study import STUDY_FILE
from sojourn.tables.laws import REPAIR_LAWS
from sojourn.tables.output import Output


@stage(REPAIR_LAWS)
def repair_laws(upkeep: Maintenance | None) -> Output:
    """How long each block's repair takes, by the study or as learnt from the work orders."""
    if upkeep is None:
        return Output()
    if unlearnt := [block for block, policy in upkeep.policies.items() if policy.learn_repair]:
        message = f"No finished repair of {listing(unlearnt)} is recorded. Give `repair` a time."
        raise refuse("repair_not_learnt", message, STUDY_FILE)
    rows = [
        {
            "block": block,
            "mean": law.mean,
            "family": law.name,
            "source": "study",
            "parameters": json.dumps(law.spec()),
        }
        for block, policy in upkeep.policies.items()
        if (law := policy.repair) is not None
    ]
    return Output.of({REPAIR_LAWS: rows})


def repairs_in(repair_laws: Output) -> dict[str, Law]:
    """The law of each block that is repaired, in the lifetime unit."""
    rows = repair_laws[REPAIR_LAWS]
    return {
        block: law_from(json.loads(spec))
        for block, spec in zip(rows["block"], rows["parameters"], strict=True)
    }
