"""Does the design leave out a column that matters?"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any

from cbcore.design.controls import possible_controls
from cbcore.design.design import Design
from cbcore.design.doses import LEAST_DOSES, read_doses
from cbcore.errors import DataError
from cbcore.intake.designs.building import design_of
from cbcore.intake.designs.factors import NAMING, latin_square
from cbcore.intake.doubts.doubt import Doubt
from cbcore.intake.doubts.slips import find_slip
from cbcore.intake.doubts.unused_columns import NUMBERINGS, UnusedColumns
from cbcore.intake.evidence import Evidence
from cbcore.intake.meaning.column_names import Kind, is_dose, is_qualified
from cbcore.intake.question import Answer
from cbcore.model.arrays import Ints
from cbcore.spec.roles import ROLES, Holds
from cbcore.spec.spec import Spec
from cbcore.text import listed, quoted

_MOST_TRIED = 8  # columns
_TREATMENT, _SITE, _BLOCK, _PLOT = _PARTS = "a treatment", "a site or year", "a block", "a plot"
_MAY_BE: dict[Kind | None, tuple[str, ...]] = {
    Kind.TREATMENT: (_TREATMENT,),
    Kind.CONTEXT: (_SITE, _PLOT),
    **dict.fromkeys(NUMBERINGS, (_BLOCK, _PLOT)),
    None: (_TREATMENT, _BLOCK, _PLOT),
}


def design_doubts(evidence: Evidence, roles: Spec, design: Design, y: Ints) -> Iterator[Doubt]:
    """The weightiest first."""
    reading = _Reading(evidence, roles, design)
    yield from reading.mistyped_labels()
    unused = UnusedColumns(evidence, roles, design, y)
    yield from list(reading.crossed_blocks(unused)) or reading.unused_columns(unused)
    yield from (*reading.spoilt_doses(), *reading.unclear_control())


def _layout(design: Design) -> tuple[object, ...]:
    blocking = design.blocks, len(design.blocking), len(design.site or ())
    return len(design.group), blocking, design.plots, design.control, design.main_plot


def _is_replicated(design: Design) -> bool:
    return design.plots > len(design.group)


def _either(names: Iterable[str]) -> str:
    return listed(map(quoted, names), _MOST_TRIED, last="or")


@dataclass(frozen=True)
class _Reading:
    evidence: Evidence
    roles: Spec
    design: Design

    def helps(self, settings: dict[str, Any]) -> bool:
        """Whether these settings give a valid design that is another, and that leaves something to test against."""
        asked, design = self.evidence.asked, self.design
        given = {role.setting: getattr(asked.given, role.setting) for role in ROLES if role.holds is Holds.DESIGN}
        roles, unused = replace(self.roles, **given | settings), asked.unused - set(settings)
        try:
            _, other = design_of(self.evidence.units, roles, unused, design.n, design.weights)
        except DataError:
            return False
        return _layout(other) != _layout(design) and (_is_replicated(other) or bool(other.doses))

    def unused_columns(self, unused: UnusedColumns) -> Iterator[Doubt]:
        """One doubt names all that may be treatments, so that no other crowds any out."""
        of_treatments: dict[str, dict[str, Answer]] = {}
        of_others: dict[str, dict[str, Answer]] = {}
        unlabelled: list[Doubt] = []
        for name in islice(unused.suspects(), _MOST_TRIED):
            ways = {part: answer for part, answer in self._ways(name, unused) if self.helps(dict(answer.settings))}
            if ways:
                (of_treatments if _TREATMENT in ways else of_others)[name] = ways
            elif unused.is_named(name) or unused.splits_control(name):
                unlabelled += self._gaps(name)
        for found in filter(None, (of_treatments, of_others)):
            parts = listed((part for part in _PARTS if any(part in ways for ways in found.values())), last="or")
            message = f"Is {_either(found)} {parts}? It was not used as one."
            yield Doubt(tuple(found), message, tuple(way for ways in found.values() for way in ways.values()))
        yield from unlabelled

    def crossed_blocks(self, unused: UnusedColumns) -> Iterator[Doubt]:
        """Each group once in every row and column, as does not happen by chance."""
        columns, roles = self.evidence.units, self.roles
        names = columns.in_order([*unused.names, *filter(None, [roles.block])])
        groups = tuple(name for name in roles.groups if name in columns.profiles)
        if self.design.column_labels is None and (square := latin_square(columns, groups, names)):
            settings = {"row": square[0], "column": square[1], "block": None}
            if self.helps(settings):
                message = (
                    f"Are {listed(map(quoted, square))} the rows and columns of a Latin square? They were not used so."
                )
                yield Doubt(square, message, (Answer("They are rows and columns", settings),))

    def _ways(self, name: str, unused: UnusedColumns) -> Iterator[tuple[str, Answer]]:
        """Each part that the column could play, with the settings that give it that."""
        roles, design, kind = self.roles, self.design, unused.kind(name)
        # Sites are compared only for want of treatments.
        groups = [one for one in roles.groups if one in unused.given.groups or unused.kind(one) is not Kind.CONTEXT]
        # A new choice of groups would void these.
        kept = {key: value for key in ("dose", "main_plot", "control") if (value := getattr(unused.given, key))}
        if finer := unused.sorted_by(name):
            groups = [name if one == finer else one for one in roles.groups]
            label = f"Compare by {quoted(name)}, with {quoted(finer)} as its plots"
            yield _TREATMENT, Answer(label, {"groups": tuple(groups), "plots": (finer,)})
            return
        finer_plots = () if unused.follows(name, unused.plot) else roles.plots
        outer = unused.nested_in(name)
        settings: dict[str, dict[str, Any]] = {
            _TREATMENT: {"groups": (*groups, name)} | kept,
            _SITE: {"sites": (*roles.sites, name)},
            _BLOCK: {"block": name} if design.factors and not outer and not roles.has_blocks else {},
            _PLOT: {"plots": (*finer_plots, name)} | ({"main_plot": outer} if outer and design.factors[1:] else {}),
        }
        says_more = kind is Kind.POSITION and is_qualified(name)  # as "plant type" does
        for part in _MAY_BE.get(None if says_more else kind, (_TREATMENT, _BLOCK)):
            if settings[part]:
                yield part, Answer(f"{quoted(name)} is {part}", settings[part])

    def _gaps(self, name: str) -> Iterator[Doubt]:
        try:
            self.evidence.units.factor(name)
        except DataError as problem:
            yield Doubt((name,), f"{quoted(name)} was not used, since it has gaps. {problem}")

    def mistyped_labels(self) -> Iterator[Doubt]:
        """A treatment's name and number that nearly always go together. A slip in either makes one more treatment."""
        columns, factors = self.evidence.units, [name for name in self.design.factors if name != self.roles.dose]
        others = [name for name in columns.of_kind(*NAMING) if name not in self.roles.set_aside][:_MOST_TRIED]
        for factor, other in product(factors, others):
            if factor in columns.profiles and (slip := find_slip(columns, factor, other)):
                row, wrong, sound = int(columns.rows[slip.unit]), slip.wrong, slip.sound
                groups = (sound, *(name for name in self.roles.groups if name not in (wrong, sound)))
                if self.helps({"groups": groups}):
                    cells = (f"{quoted(columns.table.cell(name, row))} in {quoted(name)}" for name in (wrong, sound))
                    message = (
                        f"{columns.table.place(row)} has {' beside '.join(cells)}, unlike the rest. Is that a slip? "
                        "It was taken for one more treatment."
                    )
                    yield Doubt((wrong, sound), message, (Answer(f"Go by {quoted(sound)}", {"groups": groups}),))
                    return

    def spoilt_doses(self) -> Iterator[Doubt]:
        """One label that is no amount would turn a dose into a plain treatment, and its curves would vanish unsaid."""
        for factor in () if self.design.doses else self.design.treatments:
            if is_dose(factor.name) and sum(level[:1].isdigit() for level in factor.levels) >= LEAST_DOSES:
                try:
                    read_doses(factor, self.roles.decimal)
                except DataError as problem:
                    yield Doubt((factor.name,), f"{problem} Until that is corrected, no curve is fitted.")

    def unclear_control(self) -> Iterator[Doubt]:
        """A dose series has its control at dose 0."""
        is_settled = self.design.control is not None or self.design.doses or "control" in self.evidence.asked.unused
        found = [] if is_settled else possible_controls(self.design.treatments)[:_MOST_TRIED]
        if labels := [label for _, label in found if self.helps({"control": label})]:
            remedies = tuple(Answer(f"{quoted(label)} is the control", {"control": label}) for label in labels)
            message = f"Is {_either(labels)} the control to judge the rest against? None was taken for one."
            yield Doubt(tuple(dict.fromkeys(factor.name for factor, _ in found)), message, remedies)
