"""The Dagster assets and checks, a module for each group, named like its folder under `sojourn.stages`."""

# `sojourn run` hands Dagster's process no more of a stage's tables than these two say.
PREVIEW_ROWS = 10  # the most that an asset shows from either end of a table
CHARTED = ("lifetimes", "risk_curve")  # the tables that an asset reads whole
