"""Values that are not known precisely, their units, and how they are written."""
