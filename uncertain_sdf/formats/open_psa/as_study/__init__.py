"""What was read from Open-PSA, in the terms of a study file."""
