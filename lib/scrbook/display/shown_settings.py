"""A run's parameters as its readers may see them."""

from typing import Any

import pandas as pd

from scrbook.confidential.concealment import Concealment
from scrbook.display.data_record import file_name
from scrbook.display.settings import Settings
from scrbook.parameters import describe


def masked_values(settings: Settings, concealment: Concealment | None) -> dict[str, Any]:
    """Those that a confidential report cannot show as they were given."""
    if concealment is None:
        return {}
    values, declared = settings.values | settings.applied, settings.declared
    shown = {
        name: concealment.setting(name, value, declared[name].kind == "Path")
        for name, value in values.items()
    }
    # The notebook's reference_levels already has its aliases, but the runner's has not.
    return {
        name: value for name, value in shown.items() if value != values[name] or name == "reference_levels"
    }


def public_values(settings: Settings, concealment: Concealment | None) -> dict[str, Any]:
    """Reports travel, and the folders of the author's machine are nobody else's business."""
    values = settings.values | settings.applied
    for name, value in values.items():
        if settings.declared[name].kind == "Path" and value:
            values[name] = list(map(file_name, value)) if isinstance(value, list) else file_name(value)
    return values | masked_values(settings, concealment)


def parameter_table(settings: Settings, concealment: Concealment | None) -> pd.DataFrame:
    notes = {name: "not the default" for name in settings.values if not settings.is_default(name)}
    for name, value in settings.applied.items():
        as_given = settings.is_unset(name) or describe(value) == describe(settings.values[name])
        notes[name] = "the method's default" if as_given else "as the analysis had it"
    rows = [
        (name, describe(value), notes.get(name, ""))
        for name, value in public_values(settings, concealment).items()
        if name != "earlier_results"
    ]
    return pd.DataFrame(rows, columns=["parameter", "value", "note"])
