"""New samples from a fitted model, observed in the way that the real units were."""
