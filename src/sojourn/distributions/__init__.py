"""Families of laws, their fitting and tests, and quadrature: for any kind of duration."""
