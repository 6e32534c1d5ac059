"""The lifetime from Markov renewal equations, without simulation. Read in this order:

`sojourn_kernel` (built by `restart`, or by `ageing` on a `state_space`), `renewal_equations`, `lifetime`
(moments and transform), and `inversion` (the risk curve, by `laplace` and `step_error`).
"""
