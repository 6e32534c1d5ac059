"""The semi-Markov model of how the plant is operated, and the checks of it."""
