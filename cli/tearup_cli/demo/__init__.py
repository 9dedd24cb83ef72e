"""A whole day on the local stack, with an operator and firms that do what they should."""
