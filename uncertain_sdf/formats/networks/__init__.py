"""Other tools' files of Bayesian networks."""
