"""Galileo trees, and lists of cut sets."""
