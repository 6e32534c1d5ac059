"""The least that could be done with an events log in plain pandas: counts and means for each transition."""

import sys

import pandas as pd

log = pd.read_parquet(sys.argv[1]).sort_values(["unit", "time"], kind="stable")
log = log[(log["state"] != log["state"].shift()) | (log["unit"] != log["unit"].shift())]
following = log.groupby("unit")[["state", "time"]].shift(-1)
log = log.assign(
    next_state=following["state"], minutes=(following["time"] - log["time"]).dt.total_seconds() / 60
)
log.dropna().groupby(["state", "next_state"])["minutes"].agg(["count", "mean"]).to_csv(sys.argv[2])
