"""A report in one file, which opens offline and prints well."""

from collections.abc import Sequence
from html import escape
from importlib.resources import files
from string import Template

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from cbcore.charts import likelihood
from cbcore.charts.comparison import group_chart, leading_chart, sites_chart
from cbcore.charts.counts import frequency_chart, rootogram
from cbcore.charts.curves import dose_chart, progress_chart
from cbcore.charts.look import Chart, config
from cbcore.charts.posterior import posterior_chart
from cbcore.charts.units import units_chart
from cbcore.inference.analysis import Analysis
from cbcore.inference.each_unit import each_unit
from cbcore.lessons.courses import course_of
from cbcore.model.em import DEFAULT_MAX_ITER, DEFAULT_START, DEFAULT_TOLERANCE
from cbcore.report import analysis_sheets as sheets
from cbcore.report import captions, comparison_sheets, curve_sheets, reading_sheets, unit_sheets
from cbcore.report.answer import answer_of
from cbcore.report.findings import Findings
from cbcore.report.methods import comparison_methods, methods
from cbcore.report.sheet import Cell, Sheet
from cbcore.studies.comparison import Comparison
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import FIGURES, Progress
from cbcore.version import __version__

_MOST_ROWS = 500
_MOST_GROUP_CHARTS = 12
_PAPER_STYLE = """<style>
body { font: 11pt Georgia, serif; max-width: 17cm; margin: 2cm auto }
table { border-collapse: collapse; border-block: 1pt solid; margin: 1em 0; width: 100% }
caption { text-align: left; font-weight: bold } th { border-bottom: .5pt solid }
th, td { text-align: left; padding: 2pt 6pt }
</style>"""


def to_html(findings: Findings) -> str:
    """The answer comes first. Detail is folded, and prints only if it has been opened."""
    analysis, dataset, answer = findings.analysis, findings.dataset, findings.answer
    verdict = analysis.leading.verdict
    model = _tag("p", str(verdict), "verdict warns" if verdict.warns else "verdict")
    body = [
        _tag("h1", findings.name),
        _tag("p", dataset.design.description, "quiet"),
        *(_tag("p", f"Doubt about the reading: {doubt}", "verdict warns") for doubt in dataset.doubts),
        *(
            [*_studies(findings), _tag("h2", "The model"), model, *_model(findings)]
            if answer
            else [model, *_model(findings), *_studies(findings)]
        ),
        *_reading(findings),
        _tag("h2", "Methods"),
        _tag("p", methods(findings)),
        _tag("footer", f"cbcore {__version__}, seed {analysis.seed}"),
    ]
    template = Template(files("cbcore.report").joinpath("template.html").read_text("utf-8"))
    return template.substitute(title=escape(findings.name), body="\n".join(body), plotly=get_plotlyjs())


def _studies(findings: Findings) -> list[str]:
    doses, comparison = findings.dose_response, findings.comparison
    curves = _doses(doses) if doses else []
    groups = _comparison(comparison, answer_of(comparison)) if comparison else []
    if answer_of(doses):
        parts = [*curves, _folded("Each dose as a group", *groups)]
    else:
        parts = [*groups, _folded("Response to dose", *curves[1:])]
    return [*parts, *(_progress(findings.progress) if findings.progress else []), *_notes(*findings.not_run.values())]


def _model(findings: Findings) -> list[str]:
    pooled, analysis = findings.analysis, findings.analysis.leading
    course = course_of(analysis)
    (run,) = course.runs([DEFAULT_START], DEFAULT_MAX_ITER, DEFAULT_TOLERANCE)
    grid = course.surface(False, DEFAULT_START)
    estimates = [
        _table(sheets.estimates(analysis)),
        *_notes(analysis.standard_errors.note),
        _table(sheets.proportion(analysis)),
        *_notes(captions.design_effect(analysis)),
    ]
    extremes = _table(sheets.extreme_units(analysis, findings.dataset))
    return [
        # Within a design these would give each group a second figure.
        *([_folded(f"Estimates within {analysis.within}", *estimates)] if analysis.within else estimates),
        _figure(frequency_chart(analysis, course.fitted_frequencies), captions.counts(analysis)),
        _table(sheets.tests(analysis)),
        *_notes(captions.tests(analysis), *sheets.caveats(analysis)),
        _folded(f"Each {analysis.words.unit} against what is expected", *_each_unit(findings)),
        _folded(
            "Other models",
            _table(sheets.models(analysis)),
            *_notes(captions.models(analysis)),
            _figure(rootogram(analysis), captions.ROOTOGRAM),
            *([extremes, *_notes(analysis.words.put_into(captions.EXTREMES))] if extremes else []),
        ),
        _folded(
            "How EM found the estimates",
            _row(
                _figure(likelihood.convergence_chart(run, grid, course.groups)),
                _figure(likelihood.surface_chart(grid, run), captions.held(grid.group) or captions.SURFACE),
            ),
        ),
        _folded("Pooled fit and its Bayesian view" if pooled.within_design else "Bayesian view", *_pooled(pooled)),
    ]


def _each_unit(findings: Findings) -> list[str]:
    analysis, dataset = findings.analysis.leading, findings.dataset
    units = each_unit(analysis, dataset.trial)
    if units is None:
        return []
    return [
        _table(sheets.both_causes(analysis)),
        *_notes(analysis.words.put_into(captions.BOTH_CAUSES)),
        _tag("p", unit_sheets.summary(units, dataset)),
        _figure(units_chart(units, dataset.unit_names), captions.each_unit(units.row.size)),
        _table(unit_sheets.standing_out(units, dataset)),
    ]


def _pooled(analysis: Analysis) -> list[str]:
    pooled = [*_notes(captions.POOLED), _table(sheets.estimates(analysis))] if analysis.within_design else []
    return [
        *pooled,
        _table(sheets.posterior(analysis)),
        _row(*(_figure(posterior_chart(analysis, parameter)) for parameter in ("p", "rho"))),
        *_notes(captions.POSTERIOR),
    ]


def _reading(findings: Findings) -> list[str]:
    sample, dataset = findings.analysis.sample, findings.dataset
    source = f" Source: {findings.credit}." if findings.credit else ""
    counted = dataset.words.tally(sample.successes, sample.trials)
    return [
        _tag("h2", "How the data were read"),
        _tag("p", f"{counted}; {dataset.roles.describe()}.{source}"),
        _table(reading_sheets.columns(dataset)) if len(dataset.columns) > 1 else "",
        *_notes(*dataset.reading_notes(), dataset.unused_note),
        _table(sheets.left_out(dataset)) or _tag("p", "No rows were left out."),
    ]


def _comparison(compared: Compared, answer: Sequence[str] = ()) -> list[str]:
    outcome, sentences = compared.outcome, [one for one in compared.sentences if one not in answer]
    lead = [_tag("p", " ".join(answer), "verdict"), _tag("p", " ".join(sentences))]
    lead = lead if answer else [_tag("p", " ".join(sentences), "verdict")]
    if compared.plots.is_empty:
        return lead
    pairs = comparison_sheets.family_pairs if outcome.families else comparison_sheets.pairs
    against = _table(comparison_sheets.versus_control(compared))
    sites = [_figure(sites_chart(compared))] if outcome.by_site else []
    return [
        *lead,
        _figure(leading_chart(compared, compact=True), captions.drawn(compared) or ""),
        *map(_table, comparison_sheets.families(compared) or [comparison_sheets.groups(compared)]),
        *_notes(" ".join(filter(None, [captions.letters(compared), *compared.notes]))),
        _table(comparison_sheets.terms(compared)) if len(outcome.terms) > 1 else "",
        *([against, *_notes(captions.control(compared))] if against else []),
        *sites,
        _folded("Means at each site", *map(_table, comparison_sheets.families(compared, by_site=True))),
        _folded("Every pair", _table(pairs(compared, _MOST_ROWS))),
        _folded("CB fit by group", *_group_fits(compared)) if isinstance(compared, Comparison) else "",
    ]


def _group_fits(comparison: Comparison) -> list[str]:
    few = comparison.groups if len(comparison.groups) <= _MOST_GROUP_CHARTS else []
    small = [_figure(group_chart(group), group.name) for group in few]
    return [
        _table(comparison_sheets.group_fits(comparison)),
        *_notes(captions.GROUP_FITS),
        *(_row(*small[start : start + 2]) for start in range(0, len(small), 2)),
    ]


def _doses(result: DoseResponse) -> list[str]:
    return [
        _tag("h2", "Response to dose"),
        _tag("p", " ".join(result.sentences), "verdict"),
        _figure(dose_chart(result), captions.dose(len(result.curves))),
        *map(_table, curve_sheets.dose_tables(result)),
        *_notes(*result.notes, captions.DOSE_CURVES),
    ]


def _progress(progress: Progress) -> list[str]:
    parts = [
        _tag("h2", "Progress over time"),
        _figure(progress_chart(progress), captions.progress(len(progress.design.group))),
    ]
    for key in progress.figures:
        sentence, *detail = _comparison(progress.compared(key))
        parts += [sentence, _folded(FIGURES[key].capitalize(), *_notes(captions.FIGURES[key]), *detail)]
    return parts


def _folded(title: str, *parts: str) -> str:
    return f"<details>{_tag('summary', title)}{''.join(parts)}</details>" if any(parts) else ""


def tables_html(findings: Findings, compared: Compared) -> str:
    """With no script, so that a word processor opens it."""
    body = [
        _tag("h1", findings.name),
        _tag("p", findings.dataset.design.description),
        _tag("p", " ".join(compared.sentences)),
        *map(_table, comparison_sheets.main_tables(compared)),
        *_notes(captions.letters(compared), *compared.notes),
        _tag("h2", "Methods"),
        _tag("p", " ".join(comparison_methods(compared))),
    ]
    return f'<!doctype html><html lang="en"><meta charset="utf-8"><title>Tables</title>{_PAPER_STYLE}{"".join(body)}'


def _tag(name: str, content: str, style: str = "") -> str:
    """All text enters the page through here or `_figure`, and is escaped."""
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{escape(content)}</{name}>"


def _notes(*notes: str | None) -> list[str]:
    return [_tag("p", note, "quiet") for note in notes if note]


def _row(*figures: str) -> str:
    return f'<div class="row">{"".join(figures)}</div>'


def _table(sheet: Sheet) -> str:
    if not sheet.rows:
        return ""
    head = "".join(_tag("th", name) for name in sheet.columns)
    rows = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in sheet.rows[:_MOST_ROWS])
    cut = f" (the first {_MOST_ROWS} of {len(sheet.rows):,})" if len(sheet.rows) > _MOST_ROWS else ""
    return f"<table>{_tag('caption', sheet.title + cut)}<thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"


def _cell(cell: Cell) -> str:
    return _tag("td", str(cell), "" if isinstance(cell, str) else "number")


def _figure(chart: Chart, caption: str = "") -> str:
    spec = to_json_plotly(chart.figure.to_dict() | {"config": config(chart.name)})
    # Every < is escaped, so that no label can close the script element.
    data = spec.replace("<", "\\u003c")
    plot = f'<div class="chart" role="group" aria-label="{escape(chart.alt)}"></div>'
    plot += f'<script type="application/json">{data}</script>'
    return f"<figure>{plot}{_tag('figcaption', caption) if caption else ''}</figure>"
