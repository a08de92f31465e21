"""Carries uncertain values through any model, and bounds what comes out."""
