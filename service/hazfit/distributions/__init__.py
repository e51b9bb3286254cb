"""Standard laws, the chains built on them, the catalog and its measures. No data."""
