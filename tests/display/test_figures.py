"""The shared figures show their point."""

import numpy as np
import pandas as pd

from scrbook.analysis.leave_one_out import leave_one_out
from scrbook.analysis.retrospective import retrospective
from scrbook.display import canvas, plots
from scrbook.display.leave_one_out import _figure


def test_a_retrospective_is_not_squashed_by_the_good_years():
    full = pd.Series(np.geomspace(1000, 1, 40), range(1980, 2020))
    retro = retrospective(full, lambda year: 1.3 * full.loc[:year], 2019, 3)
    (axes,) = plots.retrospective(retro, "Year", "Index").axes
    low, high = (axes.transScale + axes.transLimits).transform(
        [(2018, full[2018]), (2018, 1.3 * full[2018])]
    )[:, 1]
    assert high - low > 0.1  # of the panel's height


def test_the_line_that_strays_farthest_is_named_though_it_ends_with_the_rest():
    full = pd.Series(1.0, range(2000, 2004))
    changes = {"a": [1, 1, 1, 1.1], "b": [1, 1, 1, 1.09], "c": [1, 1, 1, 1.08], "d": [3, 1, 1, 1]}
    left_out = leave_one_out(full, {"area": list(changes)}, lambda _, level: full * changes[level])
    assert "Without area d" in [each.get_text() for each in _figure(left_out, "Index").legends[0].get_texts()]


def test_a_lone_year_gets_an_axis_of_a_few_years():
    figure = plots.series({"Index": pd.Series({2001: 5.0})}, "Year", "Index")
    canvas.render(figure, svg=False)
    assert 1999 < figure.axes[0].get_xlim()[0] < figure.axes[0].get_xlim()[1] < 2003


def test_hover_gives_a_bands_limits_to_the_line_that_it_belongs_to():
    from scrbook.display import canvas
    from scrbook.display.hover import yearly_values

    figure, axes = canvas.new_plot()
    axes.plot([2001, 2002], [1.9, 3.9], label="Nominal")
    axes.fill_between([2001, 2002], [0.5, 1], [2, 4])
    axes.plot([2001, 2002], [1, 2], label="Index")
    (panel,) = yearly_values(figure)
    assert panel["years"][1][1].splitlines() == ["2002", "Nominal: 3.90", "Index: 2.00 (1.00 to 4.00)"]
