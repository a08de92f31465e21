"""Failure logs, posterior draws and experts' answers."""
