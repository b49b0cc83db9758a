"""The findings as plain text."""

import textwrap

from cbcore import text
from cbcore.inference.each_unit import each_unit
from cbcore.report import analysis_sheets, comparison_sheets, curve_sheets, unit_sheets
from cbcore.report.findings import Findings
from cbcore.report.sheet import Sheet

_WIDTH = 100
_MOST_PAIRS = 45
_MOST_UNITS = 30


def to_text(findings: Findings) -> str:
    analysis, comparison = findings.analysis, findings.comparison
    fit, leading = analysis.fit, analysis.leading
    pooled: list[str | Sheet] = [
        f"Correlated binomial{', pooled' if leading.within else ''}: p = {text.share(fit.p, 7)}, "
        f"ρ = {text.share(fit.rho, 7)}, log-likelihood = {fit.loglik:.5f}",
        analysis_sheets.estimates(analysis),
        *filter(None, [analysis.standard_errors.note]),
    ]
    checks: list[str | Sheet] = [
        analysis_sheets.tests(leading),
        analysis_sheets.models(leading),
        *analysis_sheets.caveats(leading),
    ]
    if units := each_unit(leading, findings.dataset.trial):
        checks += [analysis_sheets.both_causes(leading), unit_sheets.summary(units, findings.dataset)]
        standing_out = unit_sheets.standing_out(units, findings.dataset)
        checks += [standing_out] if 0 < len(standing_out.rows) <= _MOST_UNITS else []
    parts: list[str | Sheet] = [f"{findings.name}: {findings.dataset.design.description}"]
    model = [analysis_sheets.estimates(leading), *checks, *pooled] if leading.within else [*pooled, *checks]
    answer = findings.answer
    if not answer:
        parts += [str(leading.verdict), *model]
    elif not (findings.dose_response and answer[0] in findings.dose_response.sentences):
        parts.append(" ".join(answer))
    if doses := findings.dose_response:
        parts += [" ".join(doses.sentences), *curve_sheets.dose_tables(doses), *doses.notes]
    if comparison:
        parts += [
            " ".join(one for one in comparison.sentences if one not in answer),
            *comparison_sheets.main_tables(comparison),
        ]
        parts.append(comparison_sheets.group_fits(comparison))
        if 0 < len(comparison.pairs) <= _MOST_PAIRS and not comparison.families:
            parts.append(comparison_sheets.pairs(comparison))
        parts += comparison.notes
    if progress := findings.progress:
        parts.append(curve_sheets.progress_means(progress))
        for compared in map(progress.compared, progress.figures):
            tables = [] if compared.plots.is_empty else comparison_sheets.leading_tables(compared)
            parts += [" ".join(compared.sentences), *tables, *compared.notes]
    parts += findings.not_run.values()
    if answer:
        parts += [str(leading.verdict), *model]
    return "\n\n".join(
        _table(part) if isinstance(part, Sheet) else textwrap.fill(text.printable(part), _WIDTH)
        for part in parts
        if part != ""
    )


def _table(sheet: Sheet) -> str:
    rows = [[text.printable(str(cell)) for cell in row] for row in (sheet.columns, *sheet.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join([text.printable(sheet.title), *lines])
