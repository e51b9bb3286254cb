"""Plans for life tests and accelerated tests."""
