"""The stages: each turns parts of a study and earlier tables into tables."""
