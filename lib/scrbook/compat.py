"""Release 1's import paths, for the programs and notebooks written against it. New code uses none of this."""

from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

# For each released module under scrbook, where its names now are under scrbook.reports.
MOVED: dict[str, dict[str, str]] = {
    "papers": {},
    "papers.stand_ins": {},
    "display.cod_year_class": {
        "cod_year_class.distribution": "age_effects catch_by_area strata_maps stratum_ages",
        "cod_year_class.figures": "strength_figure",
        "cod_year_class.fits": (
            "analysis_of_variance formulations residuals retrospectives separate_fits stocks_compared "
            "strength_table"
        ),
        "cod_year_class.published": "published_results",
        "cod_year_class.recruitment": "recruitment",
        "cod_year_class.sentences": "method summary",
    },
    "display.flemish_cap_cpue": {"flemish_cap_cpue.sections": "fitted_model method records_by_fleet spread"},
    "display.greenland_cpue": {
        "greenland_cpue.figures": "titled",
        "greenland_cpue.sections": (
            "alternatives fitted_model index_label margins method monthly_index published_months "
            "seasonality summary"
        ),
    },
    "display.shrimp_year_class": {
        "shrimp_year_class.figures": "by_survey_and_age strength",
        "shrimp_year_class.layouts": "side_by_side year_by_age",
        "shrimp_year_class.sentences": "method sensitivity summary",
    },
    "display.skagerrak_length_model": {
        "skagerrak_length_model.layouts": (
            "FORMS HEADINGS at_age beside_table1 catch_options comparison_series departures fit_totals "
            "other_parameters starts unit with_intervals"
        ),
        "skagerrak_length_model.length_figures": (
            "fit_by_year growth observed_lengths patterns_at_age residual_bubbles"
        ),
        "skagerrak_length_model.revisions": "main_series refit_as_earlier",
        "skagerrak_length_model.sentences": "forecast_basis method recovered sensitivity summary",
        "skagerrak_length_model.stock_figures": "catch_weights estimates forecast profile yield_per_recruit",
    },
    "papers.cod_year_class": {"cod_year_class.paper": "CITATION DATA SPA STRATA compare published stocks"},
    "papers.flemish_cap_cpue": {"flemish_cap_cpue.paper": "CITATION DATA compare published_index"},
    "papers.greenland_cpue": {"greenland_cpue.paper": "CITATION DATA compare published_index"},
    "papers.shrimp_year_class": {"shrimp_year_class.paper": "CITATION DATA compare"},
    "papers.skagerrak_length_model": {"skagerrak_length_model.paper": "CITATION compare or_stand_in table1"},
    "papers.stand_ins.skagerrak_length_model": {"skagerrak_length_model.stand_in": "recovery"},
}


class _Loader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        homes = MOVED[module.__name__.removeprefix("scrbook.")]
        found = {
            name: getattr(import_module(f"scrbook.reports.{home}"), name)
            for home, names in homes.items()
            for name in names.split()
        }
        vars(module).update(found, __all__=sorted(found))


def find_spec(name: str) -> ModuleSpec | None:
    homes = MOVED.get(name.removeprefix("scrbook."))
    return None if homes is None else ModuleSpec(name, _Loader(), is_package=not homes)
