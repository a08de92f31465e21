"""Fault trees: gates, events, common-cause groups and transfers."""
