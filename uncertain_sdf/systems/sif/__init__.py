"""Safety instrumented functions."""
