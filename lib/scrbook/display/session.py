"""How the notebook is being run."""

import os

from IPython.core.getipython import get_ipython

__all__ = ["drafting"]


def drafting() -> bool:
    """Whether this is `scrbook run --draft`, which wants the main fit and no refits."""
    return bool(os.environ.get("SCRBOOK_DRAFT"))


def attended() -> bool:
    """Whether someone is at the notebook. JupyterLab offers to answer input(); papermill and nbconvert do not."""
    kernel = getattr(get_ipython(), "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))
