"""All the benchmarks of speed, or those named, as a Markdown table. docs/evidence/performance.md gives the method.

python benchmarks/run.py [factor_speed] [mixed_speed] ...
"""

import importlib
import sys
from pathlib import Path


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(path.stem for path in Path(__file__).parent.glob("*_speed.py")):
        table = importlib.import_module(name).measure()
        print("\n| Work | Beside | Measure | Ours | Theirs | Ours / theirs |\n|---|---|---|--:|--:|--:|")
        for row in table:
            numbers = map(figure, (row["ours"], row["theirs"], row["ours"] / row["theirs"]))
            print(f"| {' | '.join([row['work'], row['beside'], row['measure'], *numbers])} |", flush=True)
