"""How the reader says no."""

import re
from collections.abc import Iterable
from itertools import islice

from hazfit.errors import InputError

_MOST_LISTED = 10
_OPTION = re.compile(r"""(?<!\w)'.*?'(?!\w)|".*?"|`(\w+)`""")  # A user's text is passed over.


class FileError(InputError):
    """A fault that no option mends: the file itself must change."""

    def __init__(self, detail: str, pointer: str = "/file") -> None:
        super().__init__(detail, pointer)


class OptionError(InputError):
    """A doubt or a fault that an option settles. It points at the first option that it names."""

    def __init__(self, detail: str, pointer: str = "") -> None:
        super().__init__(
            detail, pointer or "/" + next(filter(None, _OPTION.findall(detail)), "file")
        )


def listed(items: Iterable[object]) -> str:
    """The first few items, for a message."""
    first = list(map(str, islice(items, _MOST_LISTED + 1)))
    return ", ".join(first[:_MOST_LISTED]) + " and more" * (len(first) > _MOST_LISTED)
