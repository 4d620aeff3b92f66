"""Saving a stand-in, marked so that any report made from it, or from a copy, says that it is simulated."""

from pathlib import Path

import pandas as pd


def save(frame: pd.DataFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    frame.assign(origin="simulated").to_csv(path, index=False, lineterminator="\n")
