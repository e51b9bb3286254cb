"""The uncertainty of an estimate: bounds on any quantity, and draws of the parameters."""
