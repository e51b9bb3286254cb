"""A fitted model as an object: it holds its estimate and uncertainty, and answers questions."""
