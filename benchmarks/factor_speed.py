"""The factor model beside R, statsmodels, glum and pyfixest: equal estimates first, then time and memory."""

import tempfile
from pathlib import Path

from logbooks import simulate
from processes import compared, fit, rows


def measure() -> list[dict]:
    with tempfile.TemporaryDirectory() as folder:
        small, longer, large, wide = (
            Path(folder, f"{n}.parquet") for n in ("small", "longer", "large", "wide")
        )
        logbooks = simulate(100_000, 300)
        logbooks.to_parquet(small)
        logbooks.to_csv(small.with_suffix(".csv"), index=False)
        simulate(1_000_000, 300).to_parquet(longer)
        simulate(1_000_000, 1000).to_parquet(large)
        simulate(100_000, 3900).to_parquet(wide)
        ours, table = fit("scrbook_gamma", small), []
        for peer, repeats in (("glum", 7), ("R glm", 1), ("statsmodels", 1)):
            table += compared("Gamma, 100,000 records, 300 vessels", peer, ours, fit(peer, small, repeats))
        table += rows(
            "Gamma, 1,000,000 records, 300 vessels",
            "a tenth of the records",
            fit("scrbook_gamma", longer),
            ours,
        )
        table += rows(
            "Gamma, 100,000 records, 3,900 vessels", "300 vessels", fit("scrbook_gamma", wide, 1), ours
        )
        for model, library, peer in (
            ("Gamma", "scrbook_gamma", "glum"),
            ("Log-linear", "scrbook_normal", "pyfixest"),
        ):
            work = f"{model}, 1,000,000 records, 1,000 vessels"
            table += compared(work, peer, fit(library, large), fit(peer, large))
        return table
