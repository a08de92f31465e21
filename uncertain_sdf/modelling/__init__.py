"""What any model is made of: declared keys, parameters and their roles, laws and event logic."""
