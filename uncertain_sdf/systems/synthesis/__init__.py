"""The synthesis of functional cut sets into component cut sets."""
