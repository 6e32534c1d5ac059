"""Structures, lifetimes, risk, renewal, optimization and simulation."""
