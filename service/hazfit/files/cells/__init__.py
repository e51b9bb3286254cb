"""The grid, and what its cells and headings say: numbers, dates, statuses and units."""
