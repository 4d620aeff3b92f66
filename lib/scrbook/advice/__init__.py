"""From what a model knows to a catch: reference points, harvest rules, options and risks. It knows no model.

A `Plan` holds the user's parameters. A method then makes one of two kinds of `Advice`.

A model that forecasts gives its `Estimates` (logarithms with their covariance), and a function that turns any
value of those logarithms into a `State`, whose `first` year says how the stock answers to a rate of fishing:

    estimates = Estimates({"start": ..., "past_biomass": ..., "past_rate": ...}, covariance)
    model = Model(estimates, state, first_year=2025, past={"biomass": years, "rate": years})
    points = Points(plan.reference_points, MSY_FRAMEWORKS.get(plan.framework), estimated=("Bmsy", "Fmsy"))
    advice = Forecast(model, plan, points, terms=Terms("biomass", "F", "biomass", "f"))

An index forecasts nothing, and gives its values with their standard errors:

    points = Points(plan.reference_points, FRAMEWORKS.get(plan.framework))
    advice = IndexAdvice(index, se, exploitation, year=2025, plan=plan, points=points, harvest_rate=0.2)

`Plan` and `Points` refuse bad parameters when they are made, so make them in the step, before any fit. Then:
- the analysis returns `advice.record` from `_advised`, which run.json keeps and every comparison reads;
- its Presentation takes `items.shared(lambda analysis: analysis.advice)`: "catch_options", "risks", "harvest_rule"
  and "reference_points";
- its summary begins with `text.summary(advice)`, and its placeholders include `text.values(advice)`.

All uncertainty passes through `Estimates.spread`. A model that forecasts also makes two kinds of refit:

    past = hindcast.hindcast(advice, peeled, catches, peels)  # shown by items.hindcast, with its check
    table = assumptions.rests_on(advice, cases, usual_catch)  # shown by items.assumptions
"""

from scrbook.advice.base import Advice, Plan, Terms
from scrbook.advice.estimates import Estimates, Logs
from scrbook.advice.forecast import Forecast, Model
from scrbook.advice.frameworks import FRAMEWORKS, MSY_FRAMEWORKS
from scrbook.advice.index import IndexAdvice
from scrbook.advice.options import State, Year
from scrbook.advice.points import Points

__all__ = [
    "FRAMEWORKS",
    "MSY_FRAMEWORKS",
    "Advice",
    "Estimates",
    "Forecast",
    "IndexAdvice",
    "Logs",
    "Model",
    "Plan",
    "Points",
    "State",
    "Terms",
    "Year",
]
