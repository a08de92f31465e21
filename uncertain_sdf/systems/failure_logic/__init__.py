"""Failure-logic models: components made of functional operators."""
