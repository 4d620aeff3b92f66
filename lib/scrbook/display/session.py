"""How the notebook is being run."""

from IPython.core.getipython import get_ipython

from scrbook import execution

__all__ = ["drafting"]


def drafting() -> bool:
    """Whether this is `scrbook run --draft`, which wants the main fit and no refits."""
    return execution.current.draft


def attended() -> bool:
    """Whether someone is at the notebook. JupyterLab offers to answer input(); papermill and nbconvert do not."""
    kernel = getattr(get_ipython(), "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))
