"""What earlier releases' length-model notebooks and programs call."""

from typing import Any


def applied(stock: Any, choices: Any, settings: dict[str, Any]) -> dict[str, Any]:
    """What the method gave to each of the `settings` that was left to it."""
    from scrbook.methods.length.methods import in_force

    return {name: value for name, value in in_force(stock, choices).items() if settings.get(name, 0) is None}


def survey_biomass(table: Any) -> Any:
    from scrbook.reports.skagerrak_length_model.stock_figures import abundance

    return abundance(table.assign(index_name="survey", sd=float("nan")))
