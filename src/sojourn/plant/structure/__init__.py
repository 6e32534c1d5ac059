"""Structure functions: the probability that a gate is up, from that of its members."""
