"""Statecharts of repairable systems."""
