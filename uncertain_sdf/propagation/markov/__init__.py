"""Measures of a continuous-time Markov chain whose rates are uncertain."""
