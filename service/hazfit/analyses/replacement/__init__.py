"""The age at which to replace a unit that still works."""
