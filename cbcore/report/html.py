"""A report in one file, which opens offline and prints well."""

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
from cbcore.inference.fitted import Fitted
from cbcore.lessons.courses import course_of
from cbcore.model.em import DEFAULT_MAX_ITER, DEFAULT_START, DEFAULT_TOLERANCE
from cbcore.report import analysis_sheets as sheets
from cbcore.report import captions, comparison_sheets, curve_sheets, reading_sheets, unit_sheets
from cbcore.report.findings import Findings
from cbcore.report.methods import comparison_methods, methods
from cbcore.report.sheet import Sheet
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
    analysis, dataset = findings.analysis, findings.dataset
    verdict = analysis.leading.verdict
    source = f" Source: {findings.credit}." if findings.credit else ""
    body = [
        _tag("h1", findings.name),
        _tag("p", dataset.design.description, "quiet"),
        *(_tag("p", f"Doubt about the reading: {doubt}", "verdict warns") for doubt in dataset.doubts),
        _tag("p", str(verdict), "verdict warns" if verdict.warns else "verdict"),
        *_estimates(analysis.leading),
        *(_doses(findings.dose_response) if findings.dose_response else []),
        *(_comparison(findings.comparison) if findings.comparison else []),
        *(_progress(findings.progress) if findings.progress else []),
        *_model_check(findings),
        *_pooled(analysis),
        _tag("h2", "Data"),
        _tag(
            "p",
            f"{analysis.sample.successes:,} successes in {analysis.sample.trials:,} trials; "
            f"{dataset.roles.describe()}.{source}",
        ),
        _table(reading_sheets.columns(dataset)) if len(dataset.columns) > 1 else "",
        *_notes(*dataset.reading_notes(), dataset.unused_note, *findings.not_run.values()),
        _table(sheets.left_out(dataset)) or _tag("p", "No rows were left out."),
        _tag("h2", "Methods"),
        _tag("p", methods(findings)),
        _tag("footer", f"cbcore {__version__}, seed {analysis.seed}"),
    ]
    template = Template(files("cbcore.report").joinpath("template.html").read_text("utf-8"))
    return template.substitute(title=escape(findings.name), body="\n".join(body), plotly=get_plotlyjs())


def _estimates(analysis: Fitted) -> list[str]:
    course = course_of(analysis)
    (run,) = course.runs([DEFAULT_START], DEFAULT_MAX_ITER, DEFAULT_TOLERANCE)
    grid = course.surface(False, DEFAULT_START)
    return [
        _tag("h2", f"Fit within {analysis.within}" if analysis.within else "Fit"),
        _table(sheets.estimates(analysis)),
        *_notes(analysis.standard_errors.note),
        _figure(frequency_chart(analysis, course.fitted_frequencies), captions.COUNTS),
        _table(sheets.proportion(analysis)),
        _row(
            _figure(likelihood.convergence_chart(run, grid, course.groups)),
            _figure(likelihood.surface_chart(grid, run), captions.held(grid.group) or captions.SURFACE),
        ),
    ]


def _model_check(findings: Findings) -> list[str]:
    analysis = findings.analysis.leading
    extremes = _table(sheets.extreme_units(analysis, findings.dataset))
    return [
        _tag("h2", "Model check"),
        _table(sheets.tests(analysis)),
        *_each_unit(findings),
        _table(sheets.models(analysis)),
        *_notes(captions.MODELS, *sheets.caveats(analysis)),
        _figure(rootogram(analysis), captions.ROOTOGRAM),
        *([extremes, *_notes(captions.EXTREMES)] if extremes else []),
    ]


def _each_unit(findings: Findings) -> list[str]:
    analysis, dataset = findings.analysis.leading, findings.dataset
    units = each_unit(analysis, dataset.trial)
    if units is None:
        return []
    return [
        _table(sheets.both_causes(analysis)),
        *_notes(captions.BOTH_CAUSES),
        _tag("p", unit_sheets.summary(units, dataset)),
        _figure(units_chart(units, dataset.unit_names), captions.each_unit(units.row.size)),
        _table(unit_sheets.standing_out(units, dataset)),
    ]


def _pooled(analysis: Analysis) -> list[str]:
    pooled = [_tag("h2", "Pooled fit"), _tag("p", str(analysis.verdict)), _table(sheets.estimates(analysis))]
    return [
        *(pooled if analysis.within_design else []),
        _table(sheets.posterior(analysis)),
        _row(*(_figure(posterior_chart(analysis, parameter)) for parameter in ("p", "rho"))),
        *_notes(captions.POSTERIOR),
    ]


def _comparison(compared: Compared, title: str = "Comparison of groups") -> list[str]:
    outcome, heading = compared.outcome, [_tag("h2", title), _tag("p", " ".join(compared.sentences), "verdict")]
    if compared.plots.is_empty:
        return heading
    parts = [
        *heading,
        _figure(leading_chart(compared)),
        *map(_table, comparison_sheets.main_tables(compared)),
        *_notes(captions.letters(compared), captions.control(compared) if outcome.versus_control else None),
        *_notes(*compared.notes),
        _figure(sites_chart(compared)) if outcome.by_site else "",
    ]
    if not isinstance(compared, Comparison):
        return parts
    few = compared.groups if len(compared.groups) <= _MOST_GROUP_CHARTS else []
    small = [_figure(group_chart(group), group.name) for group in few]
    return [
        *parts,
        _table(comparison_sheets.family_pairs(compared) if outcome.families else comparison_sheets.pairs(compared)),
        _table(comparison_sheets.group_fits(compared)),
        *_notes(captions.GROUP_FITS),
        *(_row(*small[start : start + 2]) for start in range(0, len(small), 2)),
    ]


def _doses(result: DoseResponse) -> list[str]:
    return [
        _tag("h2", "Response to dose"),
        _tag("p", " ".join(result.sentences), "verdict"),
        _figure(dose_chart(result), captions.DOSE),
        *map(_table, curve_sheets.dose_tables(result)),
        *_notes(*result.notes, captions.DOSE_CURVES),
    ]


def _progress(progress: Progress) -> list[str]:
    parts = [_tag("h2", "Progress over time"), _figure(progress_chart(progress), captions.PROGRESS)]
    for key in progress.figures:
        parts += [*_comparison(progress.compared(key), FIGURES[key].capitalize()), *_notes(captions.FIGURES[key])]
    return parts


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
    rows = "".join(f"<tr>{''.join(_tag('td', str(cell)) for cell in row)}</tr>" for row in sheet.rows[:_MOST_ROWS])
    cut = f" (the first {_MOST_ROWS} of {len(sheet.rows):,})" if len(sheet.rows) > _MOST_ROWS else ""
    return f"<table>{_tag('caption', sheet.title + cut)}<thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"


def _figure(chart: Chart, caption: str = "") -> str:
    spec = to_json_plotly(chart.figure.to_dict() | {"config": config(chart.name)})
    # Every < is escaped, so that no label can close the script element.
    data = spec.replace("<", "\\u003c")
    plot = f'<div class="chart" role="group" aria-label="{escape(chart.alt)}"></div>'
    plot += f'<script type="application/json">{data}</script>'
    return f"<figure>{plot}{_tag('figcaption', caption) if caption else ''}</figure>"
