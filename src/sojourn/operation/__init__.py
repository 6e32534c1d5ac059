"""The semi-Markov operation process: estimation, the long run, checks and prediction."""
