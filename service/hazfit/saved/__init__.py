"""The saved fit: its stored format, and how it is read back. See docs/saved-fits.md."""
