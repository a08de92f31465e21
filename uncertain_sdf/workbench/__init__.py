"""A live view of one file in the browser."""
