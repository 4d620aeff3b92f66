"""The scrbook command: arguments in, exit status out."""

import argparse
import atexit
import codecs
import gc
import importlib
import io
import os
import signal
import sys
import textwrap
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from scrbook.bundled import REPORTS, citation_of
from scrbook.errors import InputError
from scrbook.parameters import describe
from scrbook.results import KEPT
from scrbook.runner.config import Config
from scrbook.runner.selection import as_case, load_config, select_runs
from scrbook.text.phrases import listed
from scrbook.version import __version__

_PLAIN_SIGNS = str.maketrans(
    {
        "−": "-",
        "–": "-",
        "→": "->",
        "≤": "<=",
        "≥": ">=",
        "±": "+/-",
        "×": "x",
        "χ": "chi",
        "ρ": "rho",
        "σ": "sigma",
    }
)


def main(arguments: Sequence[str] | None = None) -> int:
    # A Windows console or log file may not have every letter of a vessel's name.
    codecs.register_error("scrbook", _in_plain_signs)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="scrbook")
    # The collector would spend tenths of a second on the libraries' objects, as they load and as Python ends.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    options = _parser().parse_args(arguments)
    try:
        return options.command(options)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except OSError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped. Runs that had not finished left their earlier results as they were.", file=sys.stderr)
        return 1


def _in_plain_signs(error: Any) -> tuple[str, int]:
    """For what a stream's encoding lacks. A minus sign that became "?" would turn a fall into a rise."""
    lacking = unicodedata.normalize("NFKD", error.object[error.start : error.end].translate(_PLAIN_SIGNS))
    plain = "".join(each for each in lacking if not unicodedata.combining(each))
    return plain.encode("ascii", "replace").decode(), error.end


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="scrbook",
        description="Reproducible fisheries reports.",
        epilog="Exit status: 0 done, 2 bad input or parameters, 1 anything else.",
    )
    parser.add_argument("--version", action="version", version=f"scrbook {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(command: object, summary: str) -> argparse.ArgumentParser:
        name = getattr(command, "__name__", "").lstrip("_")
        # An abbreviated flag that works today would break when a similar one is added.
        subparser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        subparser.set_defaults(command=command)
        return subparser

    add(_list, "list the reports, or one report's parameters").add_argument(
        "report", nargs="?", metavar="REPORT"
    )
    run = add(_run, "build reports")
    check = add(_check, "read the inputs without fitting, and print what was understood")
    compare = add(_compare, "set stored results side by side, on one page")
    compare.add_argument("results", nargs="+", metavar="RESULT", help="a run's name, or a result folder")
    restore = add(_restore, "put a kept result back in its place")
    restore.add_argument("folder", type=Path, metavar="DIR", help=f"a folder in {KEPT}")
    for each in (run, check, compare, restore):
        each.add_argument(
            "--config", type=Path, metavar="FILE.toml", help="default: scrbook.toml, if it is here"
        )
    for each in (run, compare, restore):
        each.add_argument("--out", type=Path, metavar="DIR", help="default: the config's, or reports")
    for each in (run, check):
        each.add_argument(
            "names",
            nargs="*",
            metavar="REPORT",
            help="a report, a run or stock of the config, or a notebook; default: all",
        )
        each.add_argument(
            "-p",
            nargs=2,
            action="append",
            default=[],
            metavar=("NAME", "VALUE"),
            help="set a parameter; write a list as a,b,c",
        )
    run.add_argument(
        "--as", dest="case", metavar="NAME", help="keep this as a case of its own, beside the run"
    )
    run.add_argument(
        "--follow", action="store_true", help="also build what rests on it, as cases if it is one"
    )
    run.add_argument("--draft", action="store_true", help="only the result and the checks of the main fit")
    run.add_argument(
        "--jobs", type=int, metavar="N", help="runs at a time; default: one for each core, up to 4"
    )
    run.add_argument(
        "--force", action="store_true", help="rebuild even what is unchanged, or an earlier year's record"
    )
    add(_init, "make a working folder: notebooks, sample data, scrbook.toml").add_argument(
        "folder", type=Path, metavar="DIR"
    )
    add(_verify, "compare our results with the numbers printed in the papers")
    return parser


def _list(options: argparse.Namespace) -> int:
    if options.report is None:
        print("\n".join(f"{name:<23} {about['summary']}" for name, about in REPORTS.items()))
        return 0
    (run,) = select_runs(load_config(None), [options.report])
    group = ""
    for name, parameter in run.declared.items():
        if group != (group := parameter.group):
            print(f"\n--- {group} ---")
        held = {"list": "list of ", "dict": "pairs of name="}.get(parameter.container, "")
        print(f"{name} ({held}{parameter.kind.lower()}; default: {describe(parameter.default)})")
        print(textwrap.fill(parameter.meaning, 100, initial_indent="    ", subsequent_indent="    "))
    return 0


def _config_and_out(options: argparse.Namespace) -> tuple[Config, Path]:
    config = load_config(options.config)
    out = (options.out or config.out).absolute()
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give --out a folder.")
    return config, out


def _write_index(config: Config, out: Path) -> Path:
    from scrbook.runner.outputs.index import write_index

    index, warnings = write_index(out, config)
    for warning in warnings:
        print(warning, file=sys.stderr)
    return index


def _run(options: argparse.Namespace) -> int:
    from scrbook.runner import chain
    from scrbook.runner.build import build_all
    from scrbook.runner.starter import unused_edit

    if options.jobs is not None and options.jobs < 1:
        raise InputError(f"--jobs is {options.jobs}. Give 1 or more.")
    config, out = _config_and_out(options)
    runs = select_runs(config, options.names, options.p)
    if options.case is not None:
        runs = [as_case(runs, options.case, config, out)]
    with_all = chain.followed(runs, config, out) if options.follow else runs
    runs = [replace(run, draft=options.draft) for run in chain.linked(with_all, config)]
    for notice in dict.fromkeys(filter(None, map(unused_edit, runs))):
        print(notice, file=sys.stderr)
    with suppress(ValueError):  # only the main thread may do this
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        outcomes = build_all(runs, out, options.jobs or min(os.cpu_count() or 1, 4), options.force)
    finally:  # after Ctrl+C too, for the runs that had finished
        index = _write_index(config, out) if out.is_dir() else None
    statuses = {outcome.status for outcome in outcomes}
    named = [name for run in runs for name in (run.name, run.base if run.ad_hoc else None) if name]
    if not options.follow and (later := chain.resting_on(named, config)):
        print(f"Add --follow to carry this through to {listed(run.name for run in later)}.")
    if 0 in statuses:
        print(f"Open {index}")
    return 1 if 1 in statuses else max(statuses)


def _compare(options: argparse.Namespace) -> int:
    from scrbook.runner.compare import compare

    config, out = _config_and_out(options)
    page, findings = compare(options.results, config, out)
    _write_index(config, out)
    print(*findings, f"Open {page}", sep="\n")
    return 0


def _restore(options: argparse.Namespace) -> int:
    from scrbook.runner.kept import restore

    config, out = _config_and_out(options)
    folder, notes = restore(options.folder, out)
    _write_index(config, out)
    print(f"Restored {folder}", *notes, sep="\n  ")
    return 0


def _check(options: argparse.Namespace) -> int:
    config = load_config(options.config)
    from scrbook.runner import chain

    runs, status = chain.linked(select_runs(config, options.names, options.p), config), 0
    from scrbook.runner.build import check_words
    from scrbook.runner.inspection import describe_inputs
    from scrbook.runner.outputs.preflight import preflight
    from scrbook.runner.state import States

    states = States(config.out)
    for run in runs:
        try:
            run.files()
            preflight(run, config.out)
            if fed := states.fed(run):
                check_words(fed)
                print(f"{run.name}\n{describe_inputs(fed)}", flush=True)
            else:
                sources = listed(each.name for each in run.sources)
                print(f"{run.name}\n  Not read yet: it rests on {sources}, which must be built first.")
        except InputError as error:
            print(f"{run.name} failed: {error}", file=sys.stderr)
            status = 2
    for stock in config.stocks.values():
        if stock.summary and stock.name in (options.names or config.stocks):
            from scrbook.runner.stock.accepted_model import read_summary

            summary = read_summary(stock)
            print(
                f"{stock.name}\n  Its summary gives {listed(summary.summary.columns, 20)}. {summary.record['headline']}"
            )
    return status


def _init(options: argparse.Namespace) -> int:
    from scrbook.runner.starter import make_working_folder

    for name, written in make_working_folder(options.folder).items():
        print(f"{'wrote' if written else 'kept '} {name}")
    print(f"Next, in {options.folder}: scrbook run")
    return 0


def _verify(_: argparse.Namespace) -> int:
    from scrbook.reports.comparison import as_text, unexplained

    faults = 0
    for name in filter(citation_of, REPORTS):
        paper = importlib.import_module(f"scrbook.reports.{name}.paper")
        comparison = paper.compare()
        faults += len(unexplained(comparison))
        print(f"{name}: {citation_of(name)}\n{as_text(comparison)}\n", flush=True)
    print(f"Unexplained differences: {faults}.")
    return 1 if faults else 0
