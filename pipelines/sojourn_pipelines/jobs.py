"""The one job: bring a study up to date."""

import dagster as dg

refresh_study = dg.define_asset_job(
    "refresh_study", description="Every asset of one study. Stages whose inputs have not changed are reused."
)
