"""The recommended catch-rate model beside glmmTMB: equal estimates first, then time and memory."""

import tempfile
from pathlib import Path

from logbooks import simulate_mixed
from processes import compared, fit


def measure() -> list[dict]:
    table = []
    with tempfile.TemporaryDirectory() as folder:
        for records in (20_000, 100_000):
            for family in ("gamma", "tweedie"):
                file, logbooks = Path(folder, f"{records}.parquet"), simulate_mixed(records, 300, family)
                logbooks.to_parquet(file)
                logbooks.to_csv(file.with_suffix(".csv"), index=False)
                # Over some seconds, as the peer's one fit is, so that a slow spell does not decide it.
                ours = fit(f"scrbook_mixed_{family}", file, repeats=41)
                work = f"Mixed {family.title()}, {records:,} records, 300 vessels"
                table += compared(work, "glmmTMB", ours, fit(f"R {family}", file))
                table += compared(work, "glmmTMB with sparseX", ours, fit(f"R {family} sparse", file))
    return table
