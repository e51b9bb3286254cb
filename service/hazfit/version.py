"""The one place that holds the version. The package's metadata are built from it."""

__version__ = "0.3.0"
