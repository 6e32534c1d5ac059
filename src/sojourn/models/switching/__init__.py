"""The lifetime of a plant that changes operation state: the `restart` and `ageing` models."""
