"""Functions of one or more lifetimes, each with the scale on which its interval is made."""
