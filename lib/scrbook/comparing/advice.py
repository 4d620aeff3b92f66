"""The advice of a stored result, and how it differs from another's."""

import math
from typing import Any

from scrbook.results import Result

Record = dict[str, Any]

_RULE = "MSY rule"


def advice_of(result: Result) -> Record | None:
    """Version 1.2 kept no record of it, so its table of options gives the row that its summary quoted."""
    if "advice" in result.record:
        return result.record["advice"]
    table = result.table("catch_options")
    if not {"scenario", "year", "catch"} <= set(table):
        return None
    rows = {str(row["scenario"]).lower(): row for row in table.to_dict("records")}
    row = next((rows[name] for name in (_RULE.lower(), "fmsy", "f0.1") if name in rows), None)
    if row is None:
        return None
    given = math.isfinite(row["catch"])
    return {
        "framework": None,
        "year": int(row["year"]),
        "option": row["scenario"],
        "catch": float(row["catch"]) if given else None,
        "withheld": "" if given else str(row.get("note")).removeprefix("withheld: "),
        "zone": None,
    }


def is_advised(advice: Record) -> bool:
    """Whether a rule or a stated harvest rate gave the catch. Otherwise it is only one option among others."""
    return bool(advice["framework"]) or advice["option"] in (_RULE, "harvest rate")
