"""A method is a set of defaults: what the user sets wins, and what does not apply is refused."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from scrbook.errors import InputError

RECOMMENDED: dict[str, Any] = {
    "outlier_limit": None,
    "family": None,  # by the share of zeros
    "random": ["vessel:year"],
    "effort_power": "estimated",
    "reml": None,
    "core_years": None,
    "core_records": None,
    "area_sizes": [],
}


def settle(
    method: str, defaults: Mapping[str, Mapping[str, Any]], given: Mapping[str, Any]
) -> SimpleNamespace:
    """Each parameter that any method has a default for. "auto" takes this method's; None where it has none."""
    chosen = {}
    for name in dict.fromkeys(name for each in defaults.values() for name in each):
        value = given[name]
        if name not in defaults[method] and value not in ("auto", None, []):
            other = next(other for other, its in defaults.items() if name in its)
            raise InputError(
                f"{name} does not apply to the {method} method. Set method to {other}, or leave {name} out."
            )
        chosen[name] = defaults[method].get(name) if value == "auto" else value
    if given["random"] == "auto" and "vessel" not in given["terms"]:
        chosen["random"] = []
    return SimpleNamespace(**chosen | {"random": chosen["random"] or []})
