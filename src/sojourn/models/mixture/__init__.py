"""The papers' model, and the operating mix that is best under it."""
