"""One module for each kind of plot, or pair of kinds."""
