"""A panel of widgets that refits a report's headline beside the base, and writes the case as TOML."""

import hashlib
import inspect
import io
from collections.abc import Callable, Iterable, Mapping, MutableMapping
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display

from scrbook import execution
from scrbook.analysis.base import Analysis
from scrbook.analysis.difference import against
from scrbook.comparing.advice import difference
from scrbook.display import differences
from scrbook.display.canvas import ORANGE
from scrbook.display.confidential import ConfidentialDocument
from scrbook.display.glossary import heading
from scrbook.display.session import attended
from scrbook.display.settings import LOADED, adopt_settings
from scrbook.errors import InputError
from scrbook.parameters import as_toml, convert, describe, find
from scrbook.text import markup

__all__ = ["explore"]

Headline = Callable[..., pd.Series | Mapping[str, pd.Series]]


class _Advised(dict[str, pd.Series]):
    """An analysis's series, with the record of any advice."""

    def __init__(self, series: Mapping[str, pd.Series], advice: dict[str, Any] | None) -> None:
        super().__init__(series)
        self.advice = advice


def explore(
    headline: Headline,
    namespace: MutableMapping[str, Any],
    quantity: str,
    /,
    *,
    rescale: bool = False,
    **options: Iterable[Any],
) -> None:
    """Show a control for each argument of `headline` that is a parameter of the notebook.

    `headline` gives the main series, or several by name. `options` are the values to offer for a parameter.
    A batch run shows nothing, and fits nothing.
    """
    if attended():
        display(Panel(headline, namespace, quantity, rescale, options).view)


def explore_analysis(analysis: Analysis, namespace: MutableMapping[str, Any]) -> None:
    """The same for an analysis, which is changed only in what the controls change."""

    def headline(**changes: Any) -> Mapping[str, pd.Series]:
        case = analysis.with_settings(**changes) if changes else analysis
        found = {analysis.label(name): values.copy() for name, values in case.series.items()}
        # A setting that is left to the data may follow a change, and the panel then says so.
        others = {
            name: describe(value) for name, value in case.settings.items() if name not in analysis.choices
        }
        for values in found.values():
            values.attrs = others
        return _Advised(found, case._advised)

    if attended():
        display(Panel(headline, namespace, "", analysis.relative, analysis.choices, changes_only=True).view)


class Panel:
    def __init__(
        self,
        headline: Headline,
        namespace: MutableMapping[str, Any],
        quantity: str,
        rescale: bool,
        options: Mapping[str, Iterable[Any]],
        changes_only: bool = False,
    ) -> None:
        """With `changes_only`, each of `options` has a control, and `headline` is given those that have moved."""
        import ipywidgets

        from scrbook.display.controls import control

        self._headline, self._quantity, self._rescale = headline, quantity, rescale
        self._report = next(
            (each for each in namespace.values() if isinstance(each, ConfidentialDocument)), None
        )
        # The report has the parameters as they were given, whatever the notebook has since put in their place.
        self._settings = self._report._settings if self._report else adopt_settings(namespace)
        self._loaded = namespace.get(LOADED)
        declared, applied = self._settings.declared, self._settings.applied
        # An edited cell may have overruled a parameter.
        edited = {name: value for name, value in applied.items() if not self._settings.is_unset(name)}
        values = self._start = self._settings.values | {
            n: convert(declared[n], v, Path.cwd()) for n, v in edited.items() if n in options
        }
        self._changes_only = changes_only
        if changes_only:
            names = [name for name in options if name in declared]
        else:
            arguments = inspect.signature(headline).parameters.values()
            wanted = (each for each in arguments if each.name in declared or each.default is each.empty)
            names = [find(declared, each.name).name for each in wanted]
        self._base = self._fitted({name: values[name] for name in names})
        self.controls = {
            name: control(
                declared[name], values[name], list(options.get(name, ())), self.redraw, applied.get(name)
            )
            for name in names
        }
        self.picture = ipywidgets.Image(format="png", layout={"width": "100%", "max_width": "750px"})
        self.words = ipywidgets.HTML()
        left = [each.widget for each in self.controls.values()]
        self.view = ipywidgets.HBox(
            [
                ipywidgets.VBox(left, layout={"flex": "0 0 20em"}),
                ipywidgets.VBox([self.picture, self.words], layout={"flex": "1 1 26em"}),
            ],
            layout={"flex_flow": "row wrap", "grid_gap": "1em"},
        )
        self.view.add_class("scr-panel")
        self.redraw()

    def redraw(self) -> None:
        declared, values = self._settings.declared, self._start
        # The last answer must not pass for this one's, while it is fitted or if it fails.
        self.words.value, self.picture.layout.visibility = markup.paragraph("Fitting…"), "hidden"
        try:
            chosen = {
                name: convert(declared[name], each.read(), Path.cwd()) for name, each in self.controls.items()
            }
            case = self._base if values | chosen == values else self._fitted(chosen)
        except Exception as error:  # JupyterLab would hide it in its log
            said = str(error) if isinstance(error, InputError) else repr(error)
            self.words.value = markup.paragraph(f"This case cannot be fitted. {said}")
            return
        tables = {
            name: against(base, case.get(name, pd.Series(dtype=float)), self._rescale)
            for name, base in self._base.items()
        }
        ours, theirs = (getattr(each, "advice", None) for each in (case, self._base))
        each_series = ((name, differences.sentence(t, "this case", "the base")) for name, t in tables.items())
        said = " ".join(
            [difference(ours, theirs, "this case", "the base"), *differences.joined(each_series)]
        ).strip()
        said += "".join(
            f" {name}: the {setting} is now {value}, in place of {self._base[name].attrs[setting]}."
            for name in case.keys() & self._base.keys()
            for setting, value in case[name].attrs.items()
            if self._base[name].attrs.get(setting, value) != value
        )
        scale = differences.RESCALED.format("the base") if self._rescale else ""
        self.picture.value, self.picture.layout.visibility = self._drawn(tables), "visible"
        self.words.value = (
            f'<div style="line-height: 1.4">{markup.paragraph(f"{said} {scale}")}'
            + markup.paragraph(
                "No checks are made here. To keep the case, add this to scrbook.toml and run it:"
            )
            + f"<pre>{markup.escape(self._toml(values | chosen))}</pre></div>"
        )

    def _fitted(self, chosen: dict[str, Any]) -> Mapping[str, pd.Series]:
        if self._changes_only:
            chosen = {name: value for name, value in chosen.items() if value != self._start[name]}
        found = self._headline(**chosen)
        return {self._quantity: found} if isinstance(found, pd.Series) else found

    def _drawn(self, tables: dict[str, pd.DataFrame]) -> bytes:
        by = heading(next(iter(self._base.values())).index.name or "year")
        figure = differences.figure({name: {"This case": t} for name, t in tables.items()}, "Base", by)
        if self._report and self._report.simulated:
            figure.text(0.995, 0.005, "SIMULATED DATA", ha="right", va="bottom", color=ORANGE, weight="bold")
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png", dpi=100, pil_kwargs={"compress_level": 1})
        return buffer.getvalue()

    def _toml(self, values: dict[str, Any]) -> str:
        """A case of the run that was loaded, or else a run with all that is not the notebook's default."""
        declared = self._settings.declared
        values = {name: _as_written(value) for name, value in values.items()}
        if self._loaded:
            base, inherited, _ = self._loaded
            start = f"inherits = {as_toml(base)}"
        else:
            inherited = {name: convert(each, each.default, Path.cwd()) for name, each in declared.items()}
            start = f"report = {as_toml(self._report._name if self._report else 'your_notebook.ipynb')}"
        lines = [
            # Where none is one of the choices, null is the word for unset.
            f"{name} = {as_toml('null' if value is None and 'none' in declared[name].choices else value)}"
            for name, value in values.items()
            if value != inherited.get(name, value)
        ]
        # Each case needs a name of its own, and a value may name a vessel.
        digest = hashlib.sha256("\n".join([start, *lines]).encode()).hexdigest()[:4]
        name = "_".join(["what_if", *(line.partition(" ")[0] for line in lines[:2]), digest])
        return "\n".join([f"[runs.{name}]", start, "", f"[runs.{name}.parameters]", *lines])


def _as_written(value: Any) -> Any:
    """With run:NAME/TABLE in place of another run's file."""
    if isinstance(value, list):
        return [_as_written(item) for item in value]
    return execution.current.tables.get(value, value) if isinstance(value, str) else value
