"""Whether the data agree with the model."""
