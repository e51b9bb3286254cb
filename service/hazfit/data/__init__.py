"""The sample, its nonparametric summaries and the table reader. No models."""
