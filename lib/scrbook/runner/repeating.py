"""The run that made a result, worked out from its record. No config holds a -p, or a case made with --as."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from scrbook.bundled import REPORTS
from scrbook.errors import InputError
from scrbook.parameters import convert, presentation
from scrbook.runner import freshness
from scrbook.runner.config import Config
from scrbook.runner.run import Given, Run

Record = dict[str, Any]


def to_record(run: Run, record: Record, out: Path) -> Record:
    """What `run_of` needs besides the parameters. A record has no vessel's name, and no path outside the folder."""
    unknown = []
    for name in _of_the_analysis(run.typed_changes, run):
        with suppress(InputError):
            if convert(run.declared[name], record["parameters"][name], run.folder) == run.values[name]:
                continue
        unknown.append(name)
    found: Record = {"unknown": unknown}
    if unknown:
        found["analysis"] = freshness.fingerprint(
            replace(run, unknown=tuple(unknown)), out, analysis_only=True
        )
    if run.report not in REPORTS and run.notebook.is_relative_to(run.folder) and not run.confidential:
        found["notebook"] = run.notebook.relative_to(run.folder).as_posix()
    return found


def run_of(name: str, record: Record, config: Config) -> Run | None:
    """None for one that was the config's, and no longer is; or whose notebook cannot be found."""
    said, ad_hoc = record.get("repeat", {}), bool(record.get("ad_hoc"))
    own = record["base"] if ad_hoc else name
    report = said.get("notebook") or (own if own in REPORTS else f"{own}.ipynb")
    run = config.defined.get(own) or Run(own, report, config.folder)
    if own not in config.defined and Path(report).stem != own:
        return None
    try:
        unknown = tuple(each for each in run.declared if each in said.get("unknown", ()))
        typed = [each for each in _of_the_analysis(record.get("overrides", []), run) if each not in unknown]
    except InputError:  # its notebook is gone
        return None
    given = tuple(Given(each, record["parameters"][each], run.folder, True) for each in typed)
    if ad_hoc:
        run = replace(run, name=name, parent=run, ad_hoc=True)
    return replace(run, given=run.given + given, unknown=unknown) if given or unknown else run


def analysis_of(record: Record, run: Run) -> str | None:
    """The stored fingerprint that is comparable with that of `run`."""
    return (record.get("repeat", {}) if run.unknown else record).get("analysis")


def lacks_files(run: Run) -> bool:
    return any(run.declared[name].kind == "Path" for name in run.unknown)


def _of_the_analysis(names: list[str], run: Run) -> list[str]:
    return [name for name in names if name == "confidential" or name not in presentation(run.declared)]
