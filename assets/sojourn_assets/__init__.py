"""The Dagster assets and checks, a module for each group, named like its folder under `sojourn.stages`."""
