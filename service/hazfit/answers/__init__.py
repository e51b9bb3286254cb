"""The types that all layers return: result records, estimates, warnings and the input error."""
