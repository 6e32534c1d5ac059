"""The Dagster assets and checks, a module for each group, named like its folder under `sojourn.stages`."""

PREVIEW_ROWS = 10  # the most that an asset shows from either end of a table
