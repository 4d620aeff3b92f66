"""Pandoc, which reads the author's Markdown and writes Word."""

import subprocess
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from scrbook.errors import RunError


def convert(source: str, *options: str) -> bytes:
    """The sandbox keeps pandoc from reading any file or address that `source` names."""
    command = [_program(), "--sandbox", "--output=-", *options]
    done = subprocess.run(command, input=source.encode(), capture_output=True, check=False)
    if done.returncode:
        raise RunError(f"pandoc failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


@cache
def _program() -> str:
    """The one that pypandoc brings. Its own search would first run every pandoc that it can find."""
    spec = find_spec("pypandoc")
    for package in (spec and spec.submodule_search_locations) or ():
        for path in Path(package, "files").glob("pandoc*"):
            if path.name in ("pandoc", "pandoc.exe"):
                return str(path)
    import pypandoc

    return str(pypandoc.get_pandoc_path())
