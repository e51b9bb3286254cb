"""Whether groups differ, and by how much."""
