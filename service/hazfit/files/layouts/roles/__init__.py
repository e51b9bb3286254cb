"""Which column is which: by the user's choice, then by heading, then by content."""

from hazfit.files.layouts.roles.cast import SIDES, Roles

__all__ = ["SIDES", "Roles"]
