"""Finding the parameters among the cells that a kernel has run."""

import pytest

from scrbook.display.settings import adopt_settings
from scrbook.errors import InputError


def settings_after(*cells):
    namespace = {"In": list(cells)}
    for cell in cells:
        exec(cell, namespace)
    return adopt_settings(namespace).values


@pytest.mark.parametrize(
    "cells",
    [
        ["ages: list[int] = [1, 2]"],
        ['"""Settings."""\nfrom pathlib import Path\nages: list[int] = [1, 2]'],
        ["ages: list[int] = [1, 2]", "import math\nhalf: float = math.log(2)"],
        ["ages: list[int] = [3]", '# Parameters\nages = "1,2"'],
    ],
)
def test_the_parameters_cell_is_told_from_the_others(cells):
    assert settings_after(*cells) == {"ages": [1, 2]}


@pytest.mark.parametrize(
    ("cell", "message"),
    [("ages = [1]", "Run the parameters cell"), ("age: int = 1 * 2", '"age" is computed')],
)
def test_without_one_the_cause_is_named(cell, message):
    with pytest.raises(InputError, match=message):
        settings_after(cell)
