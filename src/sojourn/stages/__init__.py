"""The stages: a folder for each asset group, a file for each asset, and the wording of findings."""
