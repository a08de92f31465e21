"""A module for each kind, named after it, with those parts of a `Section` that it needs."""
