"""Bayesian networks as measures."""
