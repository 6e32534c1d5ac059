"""Runs Great Expectations suites on a DataFrame, quietly and offline."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Rule:
    """An expectation on one column, such as `ExpectColumnValuesToNotBeNull`, and what a breach means.

    A missing value passes every expectation but that one.
    """

    code: str
    expectation: str
    column: str
    message: str
    arguments: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Breach:
    """A rule that failed, and the positions of the rows that broke it."""

    rule: Rule
    positions: np.ndarray


def validate(frame: pd.DataFrame, suite: str, rules: Sequence[Rule]) -> list[Breach]:
    """Check every row against every rule."""
    if frame.empty:
        return []
    gx, batches = _engine()
    columns = list(dict.fromkeys(rule.column for rule in rules))
    batch = batches.get_batch({"dataframe": frame[columns].reset_index(drop=True)})

    def failing(numbers: Sequence[int], detail: str) -> dict[int, Any]:
        expectations = [
            getattr(gx.expectations, rules[number].expectation)(
                column=rules[number].column, meta={"rule": number}, **rules[number].arguments
            )
            for number in numbers
        ]
        outcome = batch.validate(gx.ExpectationSuite(suite, expectations=expectations), result_format=detail)
        return {r.expectation_config.meta["rule"]: r for r in outcome.results if not r.success}

    # Listing the failing rows costs several times more than learning that there are none.
    failed = sorted(failing(range(len(rules)), "BOOLEAN_ONLY"))
    breaches = []
    for number, result in sorted(failing(failed, "COMPLETE").items()) if failed else ():
        if "unexpected_index_list" not in result.result:  # it reports its own errors instead of raising them
            raise RuntimeError(f"expectation '{rules[number].code}' did not run: {result.exception_info}")
        breaches.append(Breach(rules[number], np.asarray(result.result["unexpected_index_list"], dtype=int)))
    return breaches


@cache
def _engine() -> tuple[Any, Any]:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx  # seconds to import, so not until there is something to validate
    from great_expectations.data_context.types import base
    from great_expectations.execution_engine import pandas_execution_engine

    # Or it hashes every frame, for a marker that nothing here reads.
    pandas_execution_engine.HASH_THRESHOLD = 0

    context = gx.get_context(
        project_config=base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(),
            progress_bars=base.ProgressBarsConfig(globally=False),
            analytics_enabled=False,
        ),
        mode="ephemeral",
    )
    asset = context.data_sources.add_pandas("sojourn").add_dataframe_asset("rows")
    return gx, asset.add_batch_definition_whole_dataframe("all")
