"""Printed values beside recomputed ones. Each function gives rows of one comparison table."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scrbook.display.verdicts import by_item
from scrbook.text.phrases import counted

REPRODUCED, DIFFERS, NEEDS_DATA = "reproduced", "differs", "needs the original data"

Printed = str | Iterable[str]


def read_printed(path: Path) -> pd.DataFrame:
    """A paper's table as text, since the digits printed say how closely a value can be matched."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def rounding(printed: Printed) -> np.ndarray:
    """How far each true value may lie from its printed one: half a unit of the last digit."""
    return np.array([0.5 * 10.0 ** -_decimals(text) for text in _texts(printed)])


def recomputed(function: Callable[..., ArrayLike], *inputs: Printed) -> tuple[np.ndarray, np.ndarray]:
    """`function` of printed inputs, and its slack: how far their rounding can move it, to first order."""
    values = [np.array([float(text) for text in _texts(each)]) for each in inputs]
    result = np.asarray(function(*values), dtype=float)
    slack = np.zeros_like(result)
    for array, each in zip(values, inputs, strict=True):
        for position, step in enumerate(rounding(each)):
            printed = array[position]
            array[position] = printed + step
            slack += np.abs(function(*values) - result)
            array[position] = printed
    return result, slack


def agrees(printed: Printed, ours: ArrayLike, slack: ArrayLike = 0) -> np.ndarray:
    """Whether each of `ours` rounds to the printed value, or lies under a printed bound such as <.0001.

    `slack` is what the rounding of printed inputs can move ours by. It is derived, never chosen.
    """
    texts = _texts(printed)
    excess = np.atleast_1d(np.asarray(ours, dtype=float)) - [float(text.lstrip("<")) for text in texts]
    bound = np.array([text.startswith("<") for text in texts])
    return np.where(bound, excess < slack, np.abs(excess) <= (rounding(texts) + slack) * (1 + 1e-9))


def compare(
    item: str,
    printed: Printed,
    ours: ArrayLike,
    labels: Iterable[object] | None = None,
    *,
    slack: ArrayLike = 0,
    reason: str = "",
    reason_holds: ArrayLike = False,
) -> pd.DataFrame:
    """Values recomputed from printed inputs.

    A difference gets its `reason` only where `reason_holds`, which the caller computes: a reason that
    excused any value would leave nothing to fail.
    """
    texts, values = _texts(printed), np.atleast_1d(np.asarray(ours, dtype=float))
    same = agrees(texts, values, slack)
    shown = [
        text if ok and text.startswith("<") else f"{value:.{_decimals(text) + (not ok and value % 1 != 0)}f}"
        for text, value, ok in zip(texts, values, same, strict=True)
    ]
    explained = ~same & np.asarray(reason_holds, dtype=bool)
    return _rows(
        item, labels, texts, shown, np.where(same, REPRODUCED, DIFFERS), np.where(explained, reason, "")
    )


def follows(
    item: str,
    printed: Printed,
    function: Callable[..., ArrayLike],
    *inputs: Printed,
    labels: Iterable[object] | None = None,
    reason: str = "",
    reason_holds: ArrayLike = False,
) -> pd.DataFrame:
    """Values that should follow by `function` from printed inputs that are themselves rounded."""
    ours, slack = recomputed(function, *inputs)
    return compare(item, printed, ours, labels, slack=slack, reason=reason, reason_holds=reason_holds)


def needs_data(
    item: str, printed: Printed, reason: str, labels: Iterable[object] | None = None
) -> pd.DataFrame:
    return _rows(item, labels, _texts(printed), "", NEEDS_DATA, reason)


def table(*parts: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(parts, ignore_index=True)


def unexplained(comparison: pd.DataFrame) -> pd.DataFrame:
    return comparison[(comparison["verdict"] == DIFFERS) & (comparison["reason"] == "")]


def as_text(comparison: pd.DataFrame) -> str:
    lines = []
    for row in by_item(comparison).itertuples():
        lines.append(f"  {row.verdict}: {row.item} ({counted(row.values, 'value')})")
        lines.append(f"      printed {row.printed}" + (f"; ours {row.ours}" if row.ours else ""))
        if row.verdict != REPRODUCED:
            lines.append(f"      {row.reason or 'UNEXPLAINED'}")
    return "\n".join(lines)


def _rows(item: str, labels: Iterable[object] | None, printed: list[str], *rest: object) -> pd.DataFrame:
    label = "" if labels is None else [str(each) for each in labels]
    columns = dict(zip(["ours", "verdict", "reason"], rest, strict=True))
    return pd.DataFrame({"item": item, "label": label, "printed": printed, **columns})


def _texts(printed: Printed) -> list[str]:
    return [printed] if isinstance(printed, str) else list(printed)


def _decimals(text: str) -> int:
    return max(-int(Decimal(text.lstrip("<")).as_tuple().exponent), 0)
