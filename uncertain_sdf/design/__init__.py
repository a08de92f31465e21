"""The cheapest safety function that is guaranteed to meet its target."""
