"""scrbook list: the config's runs, the built-in reports, or the parameters of one."""

import textwrap
from collections.abc import Sequence

from scrbook.bundled import REPORTS
from scrbook.parameters import describe
from scrbook.runner.config import Config
from scrbook.runner.run import Run
from scrbook.runner.selection import select_runs
from scrbook.text.phrases import listed

_CONTAINERS = {"list": "list of ", "dict": "pairs of name="}
_LEGEND = """
Set a parameter in scrbook.toml, under [runs.NAME.parameters], or for one command with -p PARAMETER VALUE.
An int is a whole number, a float is any number, a str is text, and a bool is true or false."""


def listing(config: Config, name: str | None) -> str:
    if name is None and not config.from_file:
        return "\n".join(f"{each:<23} {about['summary']}" for each, about in REPORTS.items())
    if name is None or (name in config.stocks and name not in config.runs):
        return _runs(config, name)
    (run,) = select_runs(config, [name])
    return _parameters(run)


def _runs(config: Config, only: str | None) -> str:
    stocks = {name: stock for name, stock in config.stocks.items() if only in (None, name)}
    groups: dict[str, Sequence[str]] = {
        f"Stock {name}: {each.title}": each.runs for name, each in stocks.items()
    }
    if not only and (
        rest := [name for name in config.own if all(name not in each for each in groups.values())]
    ):
        groups["Other runs" if groups else "Runs"] = rest
    runs = [config.runs[name] for names in groups.values() for name in names]
    first, second = (max(len(getattr(run, each)) for run in runs) for each in ("name", "report"))
    lines = []
    for heading, names in groups.items():
        lines.append(heading)
        for run in (config.runs[name] for name in names):
            about = f"A case of {run.base}" if run.base else REPORTS.get(run.report, {}).get("summary", "")
            lines.append(f"  {run.name:<{first}}  {run.report:<{second}}  {about}".rstrip())
    lines.append("\nEach line has a run and its report. Type scrbook list NAME for the parameters of either.")
    if not only and (others := [name for name in REPORTS if all(run.report != name for run in runs)]):
        lines.append(f"Built-in reports that no run here uses: {listed(others, len(others))}.")
    return "\n".join(lines)


def _parameters(run: Run) -> str:
    lines, group = [f"{run.report}: {REPORTS[run.report]['summary']}"] if run.report in REPORTS else [], ""
    given = {each.name: each.value for each in run.given}
    for name, parameter in run.declared.items():
        if group != (group := parameter.group):
            lines.append(f"\n--- {group} ---")
        kind = _CONTAINERS.get(parameter.container, "") + parameter.kind.lower()
        lines.append(f"{name} ({kind}; default: {describe(parameter.default)})")
        lines.append(textwrap.fill(parameter.meaning, 100, initial_indent="    ", subsequent_indent="    "))
        if name in given:
            lines.append(f"    The run {run.name} sets it to {describe(given[name])}.")
    return "\n".join([*lines, _LEGEND]) if run.declared else f"{run.report} has no parameters."
