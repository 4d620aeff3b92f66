"""A run's parameters as its readers may see them."""

from pathlib import Path
from typing import Any

import pandas as pd

from scrbook.display.concealment import Veil
from scrbook.display.settings import Settings
from scrbook.parameters import describe


def masked_values(settings: Settings, veil: Veil | None) -> dict[str, Any]:
    """Those that a confidential report cannot show as they were given."""
    if veil is None:
        return {}
    values, declared = settings.values, settings.declared
    shown = {name: veil.setting(name, value, declared[name].kind == "Path") for name, value in values.items()}
    # The notebook's reference_levels already has its aliases, but the runner's has not.
    return {
        name: value for name, value in shown.items() if value != values[name] or name == "reference_levels"
    }


def public_values(settings: Settings, veil: Veil | None) -> dict[str, Any]:
    """Reports travel, and the folders of the author's machine are nobody else's business."""
    values = settings.values | settings.applied
    for name, value in values.items():
        if settings.declared[name].kind == "Path" and value:
            values[name] = (
                [Path(each).name for each in value] if isinstance(value, list) else Path(value).name
            )
    return values | masked_values(settings, veil)


def parameter_table(settings: Settings, veil: Veil | None) -> pd.DataFrame:
    notes = dict.fromkeys(settings.applied, "the method's default")
    notes |= {name: "not the default" for name in settings.values if not settings.is_default(name)}
    rows = [
        (name, describe(value), notes.get(name, ""))
        for name, value in public_values(settings, veil).items()
        if name != "earlier_results"
    ]
    return pd.DataFrame(rows, columns=["parameter", "value", "note"])
