"""The Dagster assets and checks, a module for each group of stages."""
