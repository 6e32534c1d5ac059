"""Every stage after `sojourns`, found in this package, and a plain way to run them."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache

from sojourn import analysis
from sojourn.analysis.stage import Output, Stage
from sojourn.study.schema import Study


@cache
def stages() -> dict[str, Stage]:
    modules = (
        importlib.import_module(found.name)
        for found in pkgutil.iter_modules(analysis.__path__, "sojourn.analysis.")
    )
    return {
        item.name: item for module in modules for item in vars(module).values() if isinstance(item, Stage)
    }


def evaluate(
    name: str, study: Study, outputs: dict[str, Output], graph: Mapping[str, Stage] | None = None
) -> Output:
    """A stage's output, running what `outputs` lacks and adding it there."""
    if name not in outputs:
        stage = (graph or stages())[name]
        for earlier in stage.upstream:
            evaluate(earlier, study, outputs, graph)
        outputs[name] = stage.run(study, outputs)
    return outputs[name]
