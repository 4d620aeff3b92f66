"""The variance of catch rates, and the residuals of a Gamma fit."""

import numpy as np

from scrbook.display import canvas, plots
from scrbook.display.canvas import INK, Plot
from scrbook.methods.catch_rates.shown.units import Units
from scrbook.stats.factor import FactorFit
from scrbook.stats.regression import Line


def spread_figure(line: Line, units: Units) -> Plot:
    figure, axes = canvas.new_plot(
        f"Mean CPUE of the year ({units.rate})", f"Standard deviation\n({units.rate})"
    )
    plots.draw_regression(axes, line)
    return figure


def diagnostic_figure(fit: FactorFit, limit: float | None, units: Units) -> Plot:
    """The four plots that S-PLUS draws for a generalized linear model."""
    figure, (deviance, scale, observed, quantiles) = canvas.new_panels(4, height=2.5)
    plots.draw_residuals(deviance, fit.fitted, fit.deviance_residuals, limit)
    deviance.set(xlabel=f"Fitted CPUE ({units.rate})", ylabel="Deviance residual")
    plots.draw_points(scale, fit.linear_predictor, np.sqrt(np.abs(fit.deviance_residuals)))
    scale.set(xlabel=f"ln(fitted CPUE, in {units.rate})", ylabel="√|deviance residual|")
    plots.draw_points(observed, fit.fitted, fit.response)
    ends = [fit.fitted.min(), fit.fitted.max()]
    observed.plot(ends, ends, color=INK, linewidth=0.8)
    observed.set(xlabel=f"Fitted CPUE ({units.rate})", ylabel=f"Observed CPUE\n({units.rate})")
    plots.draw_quantiles(quantiles, fit.pearson_residuals)
    quantiles.set_ylabel("Pearson residual")
    for axes in (deviance, observed):
        axes.locator_params(axis="x", nbins=5)
    return figure
