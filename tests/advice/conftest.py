"""A stock simple enough to work by hand: the catch is the rate times the biomass, and 2,000 t join each year."""

from dataclasses import dataclass

import numpy as np
import pytest

from scrbook.advice import FRAMEWORKS, Estimates, Forecast, Model, Plan, Points, State

PAST = np.array([9000, 5000, 4000, 6000, 8000.0])  # 2020 to 2024


@dataclass
class Pond:
    biomass: float
    growth: float

    def catch(self, rate):
        return rate * self.biomass

    def after(self, rate):
        return Pond(self.biomass * (1 - rate) + self.growth, self.growth)


def state(logs):
    biomass, growth, rate, fmsy = np.exp(logs["now"])
    return State(Pond(biomass, growth), rate, {"Fmsy": fmsy, "Bmsy": growth / fmsy}.get)


@pytest.fixture
def pond():
    def forecast(biomass=7000, frameworks=FRAMEWORKS, withheld="", **parameters):
        logs = {"now": np.log([biomass, 2000, 0.25, 0.2]), "past_biomass": np.log(PAST)}
        logs["past_rate"] = np.log([0.1, 0.2, 0.3, 0.3, 0.25])
        # Every biomass shares an error of 15%, and each number has 10% of its own.
        shared = np.r_[1, 1, -1, 0, [1] * 5, [-1] * 5]
        estimates = Estimates(logs, 0.15**2 * np.outer(shared, shared) + 0.1**2 * np.eye(14))
        model = Model(estimates, state, 2025, dict.fromkeys(["biomass", "rate"], range(2020, 2025)))
        plan = Plan(**parameters)
        points = Points(plan.reference_points, frameworks.get(plan.framework), ("Fmsy", "Bmsy"))
        return Forecast(model, plan, points, withheld=withheld)

    return forecast
