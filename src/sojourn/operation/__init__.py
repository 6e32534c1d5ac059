"""The semi-Markov operation process: estimation, sojourn laws, tests and prediction."""
