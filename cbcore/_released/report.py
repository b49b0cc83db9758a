"""Retired names of `cbcore.report`."""

from dataclasses import dataclass, field
from typing import Any

from cbcore.inference.analysis import Analysis
from cbcore.intake.dataset import Dataset
from cbcore.report.formats import html, terminal
from cbcore.report.shown import comparison_sections
from cbcore.report.shown import comparison_sheets as sheets
from cbcore.report.shown.methods import comparison_methods, paragraphs
from cbcore.report.shown.parts import Picture, Text, flattened
from cbcore.report.shown.sheet import Sheet
from cbcore.report.shown.topics import TOPICS, Topic
from cbcore.report.study import Study
from cbcore.spec.spec import Spec
from cbcore.studies.comparison import Comparison
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import Progress

_PAPER_STYLE = """<style>
body { font: 11pt Georgia, serif; max-width: 17cm; margin: 2cm auto }
table { border-collapse: collapse; border-block: 1pt solid; margin: 1em 0; width: 100% }
caption { text-align: left; font-weight: bold } th { border-bottom: .5pt solid }
th, td { text-align: left; padding: 2pt 6pt }
</style>"""


@dataclass(frozen=True)
class Settings:
    level: float
    seed: int
    ed: tuple[float, ...]
    link: str
    scale: str | None
    runs: bool | None
    compares: bool


def _settings(self: Study) -> Settings:
    spec = self.spec
    return Settings(spec.level, spec.seed, spec.ed, spec.link, spec.scale, spec.runs, self.compares)


settings = property(_settings)


@dataclass(frozen=True)
class Findings:
    name: str
    dataset: Dataset
    analysis: Analysis
    comparison: Comparison | None = None
    credit: str | None = None
    not_compared: str | None = None
    dose_response: DoseResponse | None = None
    progress: Progress | None = None
    not_run: dict[str, str] = field(default_factory=dict)

    def to_json(self, pairs: bool = True) -> str:
        return _study(self).to_json(pairs)


def _study(findings: Findings) -> Study:
    """One that computes nothing, and shows the results that the program gave."""
    reasons = findings.not_run or ({"comparison": findings.not_compared} if findings.not_compared else {})

    class Given(Study):
        analysis = property(lambda _: findings.analysis)
        not_run = property(lambda _: reasons)

        def result(self, topic: Topic) -> Any:
            return getattr(findings, topic.key, None)

    study = Given(findings.name, findings.dataset, Spec(checked=True), credit=findings.credit)
    vars(study)["topics"] = [topic for topic in dict.fromkeys([*study.topics, *TOPICS]) if study.result(topic)]
    return study


def to_html(findings: Findings) -> str:
    return html.report(_study(findings))


def tables_html(findings: Findings, compared: Compared) -> str:
    """With no script, so that a word processor opens it."""
    study = _study(findings)
    unfolded = (section for section in comparison_sections.tables(compared) if not section.folded)
    parts = [part for part, _ in flattened(unfolded) if not isinstance(part, Picture)]
    doubts = (f"Doubt about the reading: {doubt}" for doubt in study.open_doubts)
    said = [" ".join(compared.sentences), *study._over_dates(), " ".join(study.odd_units[1]), *doubts]
    body = [*html._heading(study), *html._rendered([*map(Text, filter(None, said)), *parts]), "<h2>Methods</h2>"]
    body += html._rendered(map(Text, paragraphs(comparison_methods(compared))))
    return f'<!doctype html><html lang="en"><meta charset="utf-8"><title>Tables</title>{_PAPER_STYLE}{"".join(body)}'


def to_text(findings: Findings) -> str:
    return terminal.plain_text(_study(findings))


def methods(findings: Findings) -> str:
    return _study(findings).methods


def leading_tables(compared: Compared) -> list[Sheet]:
    means = sheets.families(compared) or [sheets.groups(compared)]
    return [sheets.terms(compared), *means] if len(compared.outcome.terms) > 1 else means


def main_tables(compared: Compared) -> list[Sheet]:
    found = (*leading_tables(compared), *sheets.families(compared, by_site=True), sheets.versus_control(compared))
    return [sheet for sheet in found if sheet.rows]
