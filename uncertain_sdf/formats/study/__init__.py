"""The study file, and the files that it links to."""
