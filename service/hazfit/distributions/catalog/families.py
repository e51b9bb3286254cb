"""Every family, by name."""

from hazfit.answers.errors import unknown_name
from hazfit.distributions.catalog.classical import CLASSICAL_FAMILIES
from hazfit.distributions.catalog.flexible import FLEXIBLE_FAMILIES
from hazfit.distributions.catalog.general import GENERAL_FAMILIES
from hazfit.distributions.catalog.records import Family

FAMILIES = {
    family.name: family for family in CLASSICAL_FAMILIES + FLEXIBLE_FAMILIES + GENERAL_FAMILIES
}

_BY_ANY_NAME = FAMILIES | {
    alias: family for family in FAMILIES.values() for alias in family.aliases
}


def find_family(name: object, pointer: str = "/model") -> Family:
    """The family with this name or alias, in any letter case."""
    found = _BY_ANY_NAME.get(name.lower()) if isinstance(name, str) else None
    if found is None:
        raise unknown_name("family", name, _BY_ANY_NAME, pointer)
    return found
