"""Markov renewal equations, solved for moments and in the Laplace domain."""
