"""Pandoc, which reads the author's Markdown and writes Word."""

import os
import re
import shutil
import subprocess
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from scrbook.errors import RunError

_OLDEST = 3  # the first version whose figures have captions of their own
REMEDY = (
    f"No pandoc of version {_OLDEST} or later can run on this computer. Install it from pandoc.org, or with "
    '"brew install pandoc" on a Mac, and run again. If it is not on the path, name it in the environment '
    "variable PYPANDOC_PANDOC."
)


def convert(source: str, *options: str) -> bytes:
    """The sandbox keeps pandoc from reading any file or address that `source` names."""
    if (path := program()) is None:
        raise RunError(REMEDY)
    command = [path, "--sandbox", "--output=-", *options]
    done = subprocess.run(command, input=source.encode(), capture_output=True, check=False)
    if done.returncode:
        raise RunError(f"pandoc failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


@cache
def program() -> str | None:
    """The first that runs. On Apple Silicon, the one that pypandoc-binary brings is for Intel, and needs Rosetta."""
    for path in filter(None, [*_bundled(), os.environ.get("PYPANDOC_PANDOC"), shutil.which("pandoc")]):
        with suppress(OSError, subprocess.SubprocessError):
            command = [path, "--version"]
            said = subprocess.run(command, input=b"", capture_output=True, check=True, timeout=120).stdout
            if (version := re.match(rb"\S+ ([0-9]+)\.", said)) and int(version[1]) >= _OLDEST:
                return path
    return None


def _bundled() -> list[str]:
    spec = find_spec("pypandoc")
    packages = (spec and spec.submodule_search_locations) or ()
    paths = (Path(package, "files", name) for package in packages for name in ("pandoc", "pandoc.exe"))
    return [str(path) for path in paths if path.is_file()]
