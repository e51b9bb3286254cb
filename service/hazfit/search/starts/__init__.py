"""Starting values for the optimiser: design points, calibrated to the data."""
