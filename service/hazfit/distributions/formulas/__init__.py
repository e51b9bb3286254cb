"""A user's own family or generator, from the text of a formula. Nothing here runs that text."""
