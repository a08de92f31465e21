"""For each kind of model: how to draw one, and its oracle."""
