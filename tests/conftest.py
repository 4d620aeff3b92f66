import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and R's answers, which are not ours to distribute."""
    folder = os.environ.get("SCRBOOK_SHARED")
    if not folder:
        pytest.skip("SCRBOOK_SHARED does not name the folder of real data and R's answers")
    return Path(folder).resolve()
