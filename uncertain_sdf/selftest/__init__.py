"""Known answers that ship with the package, and the record of running them."""
