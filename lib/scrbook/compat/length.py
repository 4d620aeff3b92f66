"""What earlier releases' length-model notebooks and programs call."""

from typing import Any

from scrbook.compat.registry import MOVED, released

MOVED.update(
    {
        "display.skagerrak_length_model": {
            "skagerrak_length_model.layouts": (
                "FORMS HEADINGS at_age beside_table1 catch_options comparison_series departures "
                "fit_totals other_parameters starts unit with_intervals"
            ),
            "skagerrak_length_model.length_figures": (
                "fit_by_year growth observed_lengths patterns_at_age residual_bubbles"
            ),
            "skagerrak_length_model.revisions": "main_series refit_as_earlier",
            "skagerrak_length_model.sentences": "forecast_basis method recovered sensitivity summary",
            "skagerrak_length_model.stock_figures": (
                "catch_weights estimates forecast profile yield_per_recruit"
            ),
        },
        "papers.skagerrak_length_model": {
            "skagerrak_length_model.paper": "CITATION compare or_stand_in table1"
        },
        "papers.stand_ins.skagerrak_length_model": {"skagerrak_length_model.stand_in": "recovery"},
    }
)


@released("models.length.methods")
def applied(stock: Any, choices: Any, settings: dict[str, Any]) -> dict[str, Any]:
    """What the method gave to each of the `settings` that was left to it."""
    from scrbook.models.length.methods import in_force

    return {name: value for name, value in in_force(stock, choices).items() if settings.get(name, 0) is None}


@released("reports.skagerrak_length_model.stock_figures")
def survey_biomass(table: Any) -> Any:
    from scrbook.reports.skagerrak_length_model.stock_figures import abundance

    return abundance(table.assign(index_name="survey", sd=float("nan")))
