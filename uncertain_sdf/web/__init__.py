"""What the workshop's server and the workbench's have in common."""
