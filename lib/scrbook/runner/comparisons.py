"""Whether the page of a comparison still tells the truth. It lists the results that it was made from."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

from scrbook.results import RECORD, Result, records, sha256
from scrbook.runner.state import State, States


def made_from(compared: Iterable[State], out: Path) -> str:
    """A comment for the page. Results outside the output folder cannot be followed."""
    listed = [
        [folder.relative_to(out.resolve()).as_posix(), sha256(folder / RECORD), each.kind]
        for each in compared
        if each.result and (folder := each.result.folder.resolve()).is_relative_to(out.resolve())
    ]
    return f"<!-- results {json.dumps(listed)} -->"


def still_holds(page: Path, states: States) -> bool:
    if not (found := re.search(rb"<!-- results (.*?) -->", page.read_bytes())):
        return False
    for name, checksum, kind in json.loads(found[1]):
        if not (record := records([folder := states.out / name]).get(folder)):
            return False
        if (sha256(folder / RECORD), states.of_result(Result(folder, record)).kind) != (checksum, kind):
            return False
    return True
