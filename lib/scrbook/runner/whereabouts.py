"""Finding the notebook that is running, which papermill does not tell its kernel."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from scrbook.errors import InputError
from scrbook.runner.run import read_cells


def notebook_folder(history: Sequence[str]) -> Path | None:
    """That of the notebook whose cells have been run, if only one such is found."""
    ran = {source.strip() for source in history}
    for candidates in (_named_by_parents(), Path.cwd().glob("*.ipynb"), Path.cwd().glob("*/*.ipynb")):
        folders = [path.absolute().parent for path in candidates if _is_source_of(path, ran)]
        if len(set(folders)) == 1:
            return folders[0]
    return None


def _named_by_parents() -> Iterator[Path]:
    import psutil  # few notebooks need it

    with suppress(psutil.Error):
        for process in psutil.Process().parents():
            yield from [Path(word) for word in process.cmdline() if word.endswith(".ipynb")][:1]


def _is_source_of(path: Path, ran: set[str]) -> bool:
    try:
        # papermill's output has the same cells, and stands wherever it was sent.
        is_output = '"input_path"' in path.read_text(encoding="utf-8-sig", errors="replace")
        return not is_output and any(
            "parameters" in c.tags and c.source.strip() in ran for c in read_cells(path)
        )
    except (InputError, OSError):
        return False
