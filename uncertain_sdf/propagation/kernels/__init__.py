"""Compiled loops that run a circuit on points and on boxes.

A circuit is rows of (operation, result, a, b, c, d), the last five being slots of a work array.
The slots start with the inputs, then the time, then the constants. Each slot has a lane for each
of several (row, time) pairs, so that the inner loops vectorise.
"""
