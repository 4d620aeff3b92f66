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
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from scrbook.bundled import REPORTS, citation_of
from scrbook.errors import InputError
from scrbook.results import KEPT
from scrbook.runner.config import CONFIG, Config
from scrbook.runner.selection import as_case, load_config, select_runs
from scrbook.text.phrases import capitalized, listed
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
        description="Reproducible fisheries reports. To start, type scrbook init my-stocks. "
        "A run is one report with its parameters, under a name in scrbook.toml.",
        epilog="Type scrbook COMMAND --help for a command's options. The exit status is 0 when done, 2 for bad "
        "input or parameters, and 1 for anything else. A failed check is part of a finished report, and gives 0.",
    )
    parser.add_argument("--version", action="version", version=f"scrbook {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(command: object, summary: str, more: str = "") -> argparse.ArgumentParser:
        name = getattr(command, "__name__", "").lstrip("_")
        description = f"{capitalized(summary)}. {more}".strip()
        # An abbreviated flag that works today would break when a similar one is added.
        subparser = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        subparser.set_defaults(command=command)
        return subparser

    add(
        _init,
        "make a working folder, with a simulated stock to start from",
        "It writes scrbook.toml, sample data, the notebooks and a text for each run. It never overwrites a file.",
    ).add_argument("folder", type=Path, metavar="DIR", help="the folder, which may be new or existing")
    add(_list, "list the runs or reports, or explain the parameters of one").add_argument(
        "report",
        nargs="?",
        metavar="NAME",
        help="a run, report or notebook whose parameters to explain, or a stock whose runs to list. With no name, "
        "the runs of scrbook.toml are listed; or the built-in reports, if this folder has no such file",
    )
    check = add(_check, "read the input files without fitting, and print how they were understood")
    run = add(
        _run,
        "build reports",
        "A run whose tables another run reads is built first, and a failure stops only the runs that read from "
        "the failed one. A run is skipped if its result is intact and nothing that it depends on has changed: "
        "its files' contents, parameters, notebook and base, the runs that it reads, last year's result, scrbook "
        "and the installed libraries.",
    )
    compare = add(_compare, "set stored results side by side, on one page")
    compare.add_argument(
        "results",
        nargs="+",
        metavar="RESULT",
        help="two or more names of runs or cases, or result folders such as survey/2024. "
        "Each is compared with the first",
    )
    restore = add(_restore, "put back a result that a later run replaced")
    restore.add_argument(
        "folder",
        type=Path,
        metavar="DIR",
        help=f"the kept result's folder, under {KEPT} in the output folder",
    )
    add(
        _verify,
        "compare scrbook's results with the numbers printed in the papers",
        "The exit status is 1 if a difference has no known explanation.",
    )
    for each in (run, check):
        each.add_argument(
            "names",
            nargs="*",
            metavar="NAME",
            help="a run or stock of the config, a built-in report, or a notebook's path. Default: every run of the "
            "config but its samples; or every built-in report, if there is no config",
        )
        each.add_argument(
            "-p",
            nargs=2,
            action="append",
            default=[],
            metavar=("PARAMETER", "VALUE"),
            help="set a parameter, in each chosen run that has it. Write a list as 1,2,3, or repeat -p; pairs as "
            '"effort=minutes / 60,catch=kg"; and a table of another run as run:survey/at_length. The value none '
            "unsets a parameter (write null where none is one of its choices), and auto leaves it to the method, "
            "where that is its default. A path starts from the current folder, and in a list of "
            "files * matches any text",
        )
    for each in (run, check, compare, restore):
        each.add_argument(
            "--config",
            type=Path,
            metavar="FILE.toml",
            help="the config, which names the runs and stocks. Default: scrbook.toml, if it is in the current folder",
        )
    for each in (run, compare, restore):
        each.add_argument(
            "--out",
            type=Path,
            metavar="DIR",
            help="the output folder. Default: the config's out, or else reports",
        )
    run.add_argument(
        "--as",
        dest="case",
        metavar="CASE",
        help="save the one chosen run, with its -p changes, as a sensitivity case of this name. The case is compared "
        "with the run, whose own result stays as it is. No run or report may have that name",
    )
    run.add_argument(
        "--follow",
        action="store_true",
        help="also build the runs that read the chosen runs' tables. After a case, each is built as a case too",
    )
    run.add_argument(
        "--draft",
        action="store_true",
        help="give a quick answer: only the result and the checks of the main fit, with no refits or Word file. "
        "A draft never replaces a finished result",
    )
    run.add_argument(
        "--jobs",
        type=int,
        metavar="N",
        help="how many runs to build at a time. Default: one for each core, up to 4",
    )
    run.add_argument(
        "--force",
        action="store_true",
        help="build a run even if it is unchanged, and replace a protected result: an earlier year's, or one from your "
        "own data that sample data would replace. Changes are noticed in the files and folders that parameters name "
        "and, for a notebook of your own, in the .py files beside it or the config, or in a folder there that "
        "your code names. Use --force if your notebook reads any other file",
    )
    return parser


def _list(options: argparse.Namespace) -> int:
    from scrbook.runner.listing import listing

    print(listing(load_config(None), options.report))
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
    from scrbook.runner.stock.members import from_summary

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
    for stock in config.stocks.values():  # its page, and a message above, have said what the fault is
        if stock.summary and any(run.name in stock.runs for run in runs) and not from_summary(stock).result:
            statuses.add(2)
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
                print(
                    f"{run.name}\n  Not read yet: it rests on {sources}, which scrbook run must build first."
                )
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

    files = make_working_folder(options.folder)
    for name, written in files.items():
        print(f"{'wrote' if written else 'kept '} {name}")
    if not files[CONFIG]:
        print(f"\nYour {CONFIG} is as it was. Next, in {options.folder}: scrbook run")
        return 0
    print(
        f"\nThe folder holds one simulated stock, ready to run. Next, in {options.folder}:",
        "  1. Type scrbook run, and open reports/index.html.",
        f"  2. Open {CONFIG}, whose comments say what to change for your own stock.",
        "  3. Type scrbook check to see how your files are read, and then scrbook run again.",
        sep="\n",
    )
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
