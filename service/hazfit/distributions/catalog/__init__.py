"""The families and generators that have names, each a short record."""
