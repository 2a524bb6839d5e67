"""Says which reading, code and layout explain a capture: the guard of `decode`, and `identify`.

`readings`, `frames`, `codes` and `layouts` only propose hypotheses. `judge` scores them, with the
priors of `priors`.

May import: golden, text, readers, framing.
"""
