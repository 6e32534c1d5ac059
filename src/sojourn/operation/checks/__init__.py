"""Tests of whether a log behaves as a steady semi-Markov process."""
