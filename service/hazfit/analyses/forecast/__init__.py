"""How many of the units in service will fail, and by when."""
