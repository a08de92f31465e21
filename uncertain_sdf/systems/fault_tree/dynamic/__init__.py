"""Dynamic gates: the parts of a tree that depend on order, each solved as a Markov chain."""
