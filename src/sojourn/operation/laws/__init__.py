"""Families of sojourn laws, behind the interface in `base`."""
