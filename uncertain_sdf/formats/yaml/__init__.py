"""YAML with the line of each key: to read, to edit in place, and to write."""
