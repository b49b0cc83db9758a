"""One data set with its results, as the sections that every output renders."""

import io
import json
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import dropwhile, islice, takewhile
from typing import Any, TextIO

from cbcore import text
from cbcore.errors import DataError
from cbcore.inference.analysis import DEFAULT_SEED, Analysis, on_design
from cbcore.intake.command import design_flags
from cbcore.intake.dataset import Dataset
from cbcore.intake.doubts.doubt import Doubt
from cbcore.jsonable import jsonable
from cbcore.lazy import Kept, lazy
from cbcore.report.shown import methods, model_sections, reading_sheets, unit_sheets
from cbcore.report.shown.answer import at_the_start, over_dates
from cbcore.report.shown.overview import Summary, every_response, overall
from cbcore.report.shown.parts import Finding, Note, Part, Picture, Section, Text, flattened
from cbcore.report.shown.plan_sections import Planned
from cbcore.report.shown.sheet import Sheet
from cbcore.report.shown.topics import COMPARISON, PROGRESS, TOPICS, Topic
from cbcore.spec.option import Stage
from cbcore.spec.spec import OPTIONS, Spec
from cbcore.studies.comparison.answer import one_line
from cbcore.studies.comparison.factorial import tested_factors
from cbcore.studies.comparison.outcome import Compared
from cbcore.studies.comparison.ranking import chosen_order, has_order
from cbcore.studies.planning import pilot_of

# Any of these shows that the owner has the groups in mind.
_COMPARING = {"groups", "block", "row", "column", "sites", "replicate", "plots", "stack", "main_plot"}
_COMPARING |= {name for name, row in OPTIONS.items() if row.topic == COMPARISON.key}
_PIECES_A_WRITE = 10_000
_NOT_IN_FILE_NAMES = r"[\s<>:\"/\\|?*\x00-\x1f]+"


def analyse_dataset(dataset: Dataset, level: float, seed: int = DEFAULT_SEED) -> Analysis:
    design = dataset.design
    analysis = Analysis(dataset.sample, level, seed, words=design.words)
    has_design = any(len(factor) > 1 for factor in design.treatments) or design.blocks > 1 or design.plot is not None
    return on_design(analysis, dataset.trial) if has_design else analysis


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Each result is computed when it is first shown. Studies that share `kept` redo only what an option changes."""

    name: str
    dataset: Dataset
    spec: Spec = field(default_factory=Spec)
    credit: str | None = None
    kept: Kept = field(default_factory=Kept)
    whole: "Study | None" = field(default=None, kw_only=True)  # if this is of one of its further responses

    @property
    def title(self) -> str:
        return self.dataset.title or self.name

    @property
    def open_doubts(self) -> list[Doubt]:
        return self.dataset.doubts_beyond(self.spec.accepted)

    @property
    def accepted(self) -> list[Doubt]:
        """The doubts that the owner has seen, and gone on with."""
        return [doubt for doubt in self.dataset.doubts if doubt not in self.open_doubts]

    @lazy
    def compares(self) -> bool:
        """False for groups that were only guessed from their values, and that their owner has not seen."""
        if self.whole:
            return self.whole.compares
        has_them_in_mind = self.spec.checked or not _COMPARING.isdisjoint(self.spec.chosen())
        return has_them_in_mind or self.dataset.has_plain_groups or self.dataset.roles.lead == "means"

    @property
    def responses(self) -> dict[str, "Study"]:
        """A study of each by its name, from the leading one, which is this."""
        found = {self.response: self}
        for one in self.dataset.responses:
            kept = self.kept(f"response {one.name}", None, Kept)
            found[one.name] = Study(self.name, one.dataset, self.spec, self.credit, kept, whole=self)
        return found

    @property
    def response(self) -> str:
        return self.dataset.roles.count_name

    @property
    def is_measured(self) -> bool:
        return self.dataset.amounts is not None

    @property
    def _order(self) -> Mapping[str, tuple[str, ...]]:
        """One for all the responses. A lone response has none until its owner chooses."""
        if self.whole:
            return self.whole._order
        spec, design = self.spec, self.dataset.design
        if not (spec.order or spec.first or self.dataset.responses):
            return {}

        def order() -> Mapping[str, tuple[str, ...]]:
            by_rank = spec.order == "rank" if spec.order else not (self.dataset.responses or has_order(design))
            means = None
            with suppress(DataError):
                means = COMPARISON.run(self.dataset, spec.level).outcome.groups.means if by_rank else None
            return chosen_order(design, means, spec.first)

        return self.kept("order", (spec.order, spec.first), order)

    def in_one_order(self) -> "Study":
        """For a document, whose every table and figure has the order of its first."""
        design = self.dataset.design
        if self._order or not design.treatments:
            return self
        order = "file" if has_order(design) or len(tested_factors(design)) > 1 else "rank"
        return replace(self, spec=replace(self.spec, order=order), kept=self.kept("in one order", None, Kept))

    def file_name(self, ending: str) -> str:
        """After the data, in what any system allows."""
        stem = re.sub(r"\.\w{2,4}$", "", self.name)
        stem = re.sub(_NOT_IN_FILE_NAMES, "-", stem).strip("-. ")[:60] or "cbcore"
        return stem + ending if ending.startswith(".") else f"{stem}-{ending}"

    @property
    def analysis(self) -> Analysis:
        level, seed = self.spec.level, self.spec.seed
        return self.kept("analysis", (level, seed), lambda: analyse_dataset(self.dataset, level, seed))

    @lazy
    def topics(self) -> list[Topic]:
        """Those that the design calls for, in the order shown."""
        places = {topic: place for topic in TOPICS if (place := topic.place(self.dataset)) is not None}
        return sorted(places, key=places.__getitem__)

    def result(self, topic: Topic) -> Any:
        """A `DataError` says why there is none."""
        if topic is COMPARISON and not self.compares:
            raise DataError(f"Their columns were only guessed. If the guess is right, add {design_flags(self.dataset)}")
        own = [row.name for row in OPTIONS.values() if row.topic == topic.key and row.stage is Stage.ANALYSIS]
        used = {name: getattr(self.spec, name) for name in ("level", *own)}
        order = self._order

        def run() -> Any:
            return topic.run(self.dataset.with_design(order=order) if order else self.dataset, **used)

        return self.kept(topic.key, (*used.values(), *order.values()), run)

    @property
    def compared(self) -> Compared:
        """The groups' means, or else the one mean of all."""
        with suppress(DataError):
            if COMPARISON in self.topics:
                return self.result(COMPARISON)
        return overall(self.dataset, self.spec.level)

    def _outcomes(self) -> Iterator[tuple[Topic, Any]]:
        for topic in self.topics:
            try:
                yield topic, self.result(topic)
            except DataError as problem:
                yield topic, problem

    def results(self) -> Iterator[tuple[Topic, Any]]:
        return (outcome for outcome in self._outcomes() if not isinstance(outcome[1], DataError))

    @property
    def not_run(self) -> dict[str, str]:
        return {topic.key: f"{topic.not_run} {why}" for topic, why in self._outcomes() if isinstance(why, DataError)}

    @lazy
    def leading(self) -> Topic | None:
        """The first topic that has an answer. With none, the overall proportion leads."""
        return next((topic for topic, _ in self.results() if topic.leads), None)

    @property
    def answer(self) -> str:
        """The leading sentences, or a line for each of several responses."""
        return next(self._findings()).text

    @property
    def own_answer(self) -> str:
        """As if this response were the only one."""
        if self.whole and not self.leading:
            return self.compared.answer[0]
        section = self.section(self.leading, named=False) if self.leading else self.model(leads=True)
        return next(part.text for part in section.parts() if isinstance(part, Finding))

    def _findings(self) -> Iterator[Finding]:
        section = next(part for part in self.sections() if isinstance(part, Section))
        return (part for part in section.parts() if isinstance(part, Finding))

    def overview(self) -> Section:
        """Every response at once."""

        def parts() -> Iterator[Part]:
            return every_response({name: one._summary() for name, one in self.responses.items()})

        return Section("responses", "Results", parts)

    def _summary(self) -> Summary:
        compared, notes = self.compared, list(self.not_run.values())
        if self.leading is COMPARISON:
            line = one_line(compared.outcome, compared.plots)
        else:
            line = (self.result(self.leading) if self.leading else compared).answer[0]
        if self.leading:
            notes += self.result(self.leading).notes
        if PROGRESS in dict(self.results()) and self.leading:
            notes += filter(None, [at_the_start(self.result(PROGRESS))])
        return Summary(line, compared, self.odd_units[1], notes)

    @property
    def cautions(self) -> list[str]:
        """What must be read with the answer."""
        warnings = [finding.text for finding in islice(self._findings(), 1, None)]
        return [*warnings, *(part.text for part in self.opening() if isinstance(part, Note))]

    def section(self, topic: Topic, folded: bool = False, named: bool = True) -> Section:
        """Among several responses, its answer is `named` for its own."""

        def parts(**choices: Any) -> Iterator[Part]:
            if topic is PROGRESS and len(self.dataset.design.group) > 1:
                choices["compares"] = self.compares
            rest = iter(topic.parts(self.result(topic), **choices))
            first = next(rest)
            if topic is COMPARISON and isinstance(first, Finding) and not folded:
                first = replace(first, sentences=text.at_most(3, [*first.sentences, *self._over_dates()]))
            if isinstance(first, Finding) and named and (self.whole or self.dataset.responses):
                first = replace(first, sentences=[f"{self.response}: {first.sentences[0]}", *first.sentences[1:]])
            yield first
            if topic.leads and not folded and self.odd_units[1]:
                yield Finding(self.odd_units[1], warns=True, leads=False)
            yield from rest

        return Section(topic.key, topic.title, parts, folded)

    def _over_dates(self) -> list[str]:
        if PROGRESS not in self.topics:
            return []
        return self.kept("over dates", self.spec.level, lambda: list(over_dates(self.result(PROGRESS))))

    @property
    def odd_units(self) -> tuple[list[unit_sheets.OddUnit], list[str]]:
        def find() -> tuple[list[unit_sheets.OddUnit], list[str]]:
            if self.is_measured:
                return [], unit_sheets.odd_amounts(self.dataset)
            return unit_sheets.odd_units(self.analysis.leading, self.dataset, fits_cb=self.whole is None)

        return self.kept("odd units", None, find)

    def model(self, leads: bool = False) -> Section:
        slips = self.odd_units[1] if leads else None
        return Section(
            "model", "The model", partial(model_sections.model, self.analysis, self.dataset, self.kept, slips)
        )

    def planned(self, typed: Mapping[str, float]) -> Planned:
        pilot = self.kept("pilot", None, lambda: pilot_of(self.dataset.trial))
        spec = replace(self.spec, pairs=self.dataset.roles.pairs, transform=self.dataset.roles.transform)
        return Planned(pilot, self.dataset.design, spec, typed)

    def sections(self) -> Iterator[Part]:
        """The answer comes first. Another topic that might have led is folded."""
        leading = self.leading
        not_run: list[Part] = list(map(Note, self.not_run.values()))
        _, *further = self.responses.values()
        if further:
            yield self.overview()
            yield from [replace(self.section(leading), title=self.response)] if leading else []
        else:
            yield from [self.section(leading)] if leading else [*not_run, self.model(leads=True)]
        for topic, _ in self.results():
            if topic is not leading:
                yield self.section(topic, folded=bool(leading and topic.leads))
        if further:
            yield from (
                Section("response", one.response, one._compared, prefix=one.response) for one in further if one.leading
            )
            yield self._model_of_leading()
        elif leading:
            yield from [*not_run, self.model()]
        if self.spec.plan:
            yield Section("plan", "Plan for the next trial", self.planned(self.spec.plan).parts)
        yield Section(
            "reading",
            "How the data were read",
            partial(reading_sheets.reading, self.dataset, self.credit, self.accepted),
        )
        yield Section("methods", "Methods", lambda: map(Text, self.methods_paragraphs()))

    def _compared(self) -> Iterator[Section]:
        """What the outputs hold of a further response."""
        for topic in (topic for topic, _ in self.results() if topic.leads):
            section = self.section(topic, folded=topic is not self.leading)
            yield replace(section, build=partial(section.build, fits_cb=False)) if topic is COMPARISON else section

    def _model_of_leading(self) -> Section:
        alone = Text(f"The correlated binomial was fitted to {text.quoted(self.response)} alone.")
        return replace(self.model(), build=lambda: [alone, *self.model().parts()])

    def opening(self) -> list[Part]:
        """The answer, and all that comes before its first table."""
        parts = (part for part, _ in flattened(self.sections()))
        return list(takewhile(lambda part: not isinstance(part, Sheet), parts))

    def leading_picture(self) -> Picture:
        """Of this response's own answer."""
        section = self.section(self.leading) if self.leading else self.model()
        return next(part for part, _ in flattened([section]) if isinstance(part, Picture))

    def leading_tables(self) -> list[Sheet]:
        """The first, and any more of its kind, such as the means of each factor."""
        parts = dropwhile(lambda part: not isinstance(part, Sheet), (part for part, _ in flattened(self.sections())))
        first, *rest = takewhile(lambda part: isinstance(part, Sheet), parts)
        return [sheet for sheet in (first, *rest) if isinstance(sheet, Sheet) and (sheet is first or sheet.has_letters)]

    @property
    def methods(self) -> str:
        """Paragraphs for a paper, naming only what was done. The first is of the analysis that leads."""
        return "\n\n".join(self.methods_paragraphs())

    def methods_paragraphs(self, without: Collection[str] = ()) -> list[str]:
        """`without` are keys of topics, or "model"."""
        results = sorted(self.results(), key=lambda outcome: outcome[0] is not self.leading)
        results = [(topic, result) for topic, result in results if topic.key not in without]
        of_topics = [one for topic, result in results for one in methods.paragraphs(topic.methods(result))]
        if self.dataset.responses:
            own = {name: one._methods(without) for name, one in self.responses.items()}
            of_topics += methods.paragraphs(methods.response_methods(own))
        if "model" in without:
            return of_topics
        of_model = methods.paragraphs(methods.model_methods(self.analysis.leading, self.dataset.design))
        return [*of_topics, *of_model] if self.leading else [*of_model, *of_topics]

    def _methods(self, without: Collection[str]) -> list[str]:
        shown = (outcome for outcome in self.results() if outcome[0] is self.leading or outcome[0].key not in without)
        return [sentence for topic, result in shown if topic.leads for sentence in topic.methods(result)]

    def _response_to_dict(self, pairs: bool) -> dict[str, Any]:
        found = {topic.key: topic.to_dict(result, pairs) for topic, result in self.results() if topic.leads}
        kind = "measure" if self.is_measured else "count"
        return {"name": self.response, "kind": kind, "answer": self.own_answer, "comparison": None} | found

    def to_json(self, pairs: bool = True) -> str:
        file = io.StringIO()
        self.write_json(file, pairs)
        return file.getvalue()

    def write_json(self, file: TextIO, pairs: bool = True) -> None:
        dataset = self.dataset
        data = {
            "name": self.name,
            "read_as": dataset.roles.describe(),
            "notes": dataset.notes,
            "left_out": [{"reason": part.reason, "lines": part.lines.tolist()} for part in dataset.left_out],
            "columns": jsonable(dataset.columns),
            "doubts": [{"columns": doubt.columns, "message": doubt.message} for doubt in dataset.doubts],
        }
        whole = (
            {"answer": self.own_answer} | self.analysis.to_dict() | {"data": data, "design": dataset.design.to_dict()}
        )
        whole["odd_units"] = jsonable(self.odd_units[0])
        whole |= {topic.key: topic.to_dict(result, pairs) for topic, result in self.results()}
        whole["responses"] = [one._response_to_dict(pairs) for one in self.responses.values()]
        encoder = json.JSONEncoder(indent=2, allow_nan=False, default=lambda later: later())
        pieces = encoder.iterencode(whole | {"not_run": self.not_run})
        while written := "".join(islice(pieces, _PIECES_A_WRITE)):
            file.write(written)
