"""The `hazfit` command."""

from hazfit.cli.commands import app

__all__ = ["app"]
