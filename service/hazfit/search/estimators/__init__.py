"""The estimates that are no regular maximum of the likelihood."""
