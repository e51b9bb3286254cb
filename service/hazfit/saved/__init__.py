"""The saved fit: its stored format, and how it is read back. See docs/reference/saved-fits.md."""
