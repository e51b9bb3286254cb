"""The `hazfit` command, and `python -m hazfit`. Every worker imports this, so it stays light."""

import contextlib
import sys

from hazfit.answers.errors import InputError


def main() -> None:
    if sys.argv[1:2] == ["serve"] and "--help" not in sys.argv:
        from hazfit.api.server import prepare_workers

        with contextlib.suppress(InputError):  # The command meets it again, and reports it.
            prepare_workers()
    from hazfit.cli import app

    app(prog_name="hazfit")


if __name__ == "__main__":
    main()
