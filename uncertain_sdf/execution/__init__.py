"""Runs batches of independent tasks: in this process, on every core, or on a cluster."""
