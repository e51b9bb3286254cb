"""One model fitted to one sample."""
