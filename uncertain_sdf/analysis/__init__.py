"""Questions asked of a model, whatever its kind."""
