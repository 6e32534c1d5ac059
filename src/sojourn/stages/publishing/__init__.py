"""The figures that a version leads with."""
