"""Bayesian networks whose probabilities may be imprecise."""
