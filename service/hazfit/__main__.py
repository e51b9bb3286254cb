"""`python -m hazfit`."""

from hazfit.cli import app

app(prog_name="hazfit")
