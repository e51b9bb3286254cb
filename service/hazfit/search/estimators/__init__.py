"""The estimators other than a regular maximum of the likelihood."""
