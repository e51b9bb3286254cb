"""A Nevada chart whose rows stop at the end of the warranty, and not at the present."""

import numpy as np

from hazfit.files.layouts.roles import Roles
from hazfit.files.options import NONE, whole_number
from hazfit.files.refusals import ask, offer
from hazfit.numerics.arrays import Array, Index, Mask

_ODD_FOR_BLANKS, _ODD_FOR_ZEROS = 0.2, 0.01


def periods_covered(
    roles: Roles, ages: Index, seen: Index, returns: Array, written: Mask, shipped: Array
) -> Index:
    """For each shipment, how many of its `seen` periods in service had their returns recorded."""
    if roles.options.warranty_limit is None:
        in_service = (ages >= 1) & (ages <= seen[:, None])
        if last := _suspected_end(ages, returns, written, in_service, shipped):
            raise ask(
                f"No shipment has returns after period {last} of its service, though some have "
                f"served {seen.max()}. Does the chart stop at the end of a warranty?",
                "If so, set `warranty_limit` to the last period of service in which returns are "
                "recorded. If no units failed later, set it to `none`.",
                offer(f"Yes: returns are recorded up to period {last}", warranty_limit=str(last)),
                offer("No: no units failed in the later periods", warranty_limit=NONE),
                field="warranty_limit",
            )
    if (limit := whole_number(roles.options, "warranty_limit")) is None:
        return seen
    for column, late in zip(roles.returns, ((returns > 0) & (ages > limit)).T, strict=True):
        problem = f"is after period {limit} of service. Raise `warranty_limit`, or empty the cell."
        column.refuse(late, problem, "/warranty_limit")
    roles.grid.remarks.append(
        f"Returns are recorded up to period {limit} of service, so older units are suspended there."
    )
    return np.minimum(seen, limit)


def _suspected_end(
    ages: Index, returns: Array, written: Mask, in_service: Mask, shipped: Array
) -> int | None:
    """The age at which every row stops, unless chance explains that none has a later return."""
    last_written = int(ages[written & in_service].max(initial=0))
    last_return = int(ages[returns > 0].max(initial=0))
    later = in_service & (ages > last_written)
    # Where every zero is written out, an empty cell is no zero.
    if later.any() and written[in_service & ~later].all():
        return last_written
    exposure = in_service * shipped[:, None]
    for last, level in ((last_written, _ODD_FOR_BLANKS), (last_return, _ODD_FOR_ZEROS)):
        # At a steady rate, this is the chance that the returns of later life all come so soon.
        late = ages > last // 2
        share = exposure[late & (ages <= last)].sum() / max(exposure[late].sum(), 1)
        if share ** returns[late].sum() < level:
            return last
    return None
