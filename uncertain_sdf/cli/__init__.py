"""The `usdf` command."""
