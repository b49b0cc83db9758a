"""What a comparison says to a grower. Each claim is one that the letters or the table against the control make."""

from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass, replace

from cbcore import text
from cbcore.design.design import Design
from cbcore.studies.comparison.factorial import tested_factors
from cbcore.studies.comparison.outcome import Family, Mean, Measure, Outcome

_MOST_NAMED = 4  # more are counted
_MOST_LEVELS = 3  # of another factor, at which an effect is spelt out
_OPPOSITE = {"higher": "lower", "lower": "higher"}
_END = {"higher": "highest", "lower": "lowest"}


def answer(outcome: Outcome, measure: Measure, level: float, design: Design) -> list[str]:
    return _Answer(outcome, measure, 1 - level, design).sentences()


def without_control(family: Family, has_control: bool) -> Family:
    """Only the factor's own levels."""
    if not has_control:
        return family
    *means, control = family.means
    return replace(family, means=means, pairs=[pair for pair in family.pairs if pair.second != control.name])


def _is(subjects: Sized) -> str:
    return "is" if len(subjects) == 1 else "are"


@dataclass(frozen=True)
class _Answer:
    outcome: Outcome
    measure: Measure
    alpha: float
    design: Design

    def sentences(self) -> list[str]:
        outcome, groups = self.outcome, self.outcome.groups
        if outcome.reason:
            low, high = map(self.measure.show_mean, groups.ends)
            means = f"Every mean is {low}" if low == high else f"The means run {self._range(groups)}"
            return [f"{means}, but no test is possible.", outcome.reason]
        if outcome.across_sites and outcome.across_sites.p_value >= self.alpha:
            sites, site, disagree = self._sites_counted, self.design.site_noun, outcome.sites_disagree(self.alpha)
            said = [
                f"No difference between the {self._groups_counted} is shown to hold across the {sites}.",
                f"The differences clearly change from {site} to {site}." if disagree else None,
                f"At these {sites} the means run {self._range(groups)}, and the letters speak for those alone.",
            ]
            return text.at_most(3, said)
        main = self._factorial() if outcome.families else [self._treatments()]
        return text.at_most(3, [*main, self._control(), self._sites()])

    @property
    def _good(self) -> str | None:
        return self.design.good if self.measure.is_share else None

    @property
    def _groups_counted(self) -> str:
        return text.counted(len(self.outcome.groups.means), self.design.group_noun)

    @property
    def _sites_counted(self) -> str:
        return text.counted(len(self.design.site or ()), self.design.site_noun)

    def _name(self, name: str) -> str:
        return text.quoted(self.design.short_names.get(name, name))

    def _figure(self, mean: Mean, in_full: bool = False) -> str:
        outcome = self.design.words.outcome.removeprefix("were ")
        is_named = in_full and self.measure.is_share and len(outcome.split()) == 1
        return f"({self.measure.show_mean(mean)}{f' {outcome}' if is_named else ''})"

    def _named(self, mean: Mean, in_full: bool = False) -> str:
        return f"{self._name(mean.name)} {self._figure(mean, in_full)}"

    def _names(self, names: Sequence[str], many: str) -> str:
        return text.listed(map(self._name, names)) if len(names) <= _MOST_NAMED else f"{len(names):,} {many}"

    def _range(self, family: Family) -> str:
        low, high = family.ends
        return f"from {self._named(low, in_full=True)} to {self._named(high)}"

    def _treatments(self) -> str | None:
        groups = self.outcome.groups
        if groups.has_difference:
            among = f"Of {self._groups_counted}, " if len(groups.means) > 2 else ""
            return f"{among}{self._standing(groups, in_full=True)}."
        if any(entry.differs for entry in self.outcome.versus_control):
            return None
        if len(groups.means) > 2 and self.outcome.p_value < self.alpha:
            return f"The {self._groups_counted} seem to differ, {self._range(groups)}, but no two are clearly apart."
        between = f"the {self._groups_counted}, whose means run {self._range(groups)}"
        if len(groups.means) == 2:
            between = f"{self._named(groups.means[0], in_full=True)} and {self._named(groups.means[1])}"
        return f"No clear difference was found between {between}; that does not show that they are the same."

    def _standing(self, family: Family, in_full: bool = False) -> str:
        """Those that cannot be told from the best or, if it is not known which way is good, from each end."""
        (low, high), good = family.ends, self._good
        if len(family.means) == 2:
            first, second = (low, high) if good == "lower" else (high, low)
            return f"{self._named(first, in_full)} is clearly {good or 'higher'} than {self._named(second)}"
        if good and (behind := self._behind(family, good)):
            rest = f"; {self._names(behind, 'others')} {_is(behind)} clearly {_OPPOSITE[good]}"
            return self._end(family, good, in_full) + (rest if len(family.level_with(good)) > 1 else "")
        return f"{self._end(family, 'higher', in_full)}; {self._end(family, 'lower')}"

    def _end(self, family: Family, way: str, in_full: bool = False) -> str:
        end = family.ends[way == "higher"]
        tied = [name for name in family.level_with(way) if name != end.name]
        if tied:
            rivals = f"but {self._names(tied, 'others')} cannot be told from it"
        else:
            rest = self._names(self._behind(family, way), "") if len(family.means) == 3 else "the rest"
            rivals = f"clearly {way} than {rest}"
        return f"{self._name(end.name)} is {_END[way]} {self._figure(end, in_full)}, {rivals}"

    def _behind(self, family: Family, way: str) -> list[str]:
        level = set(family.level_with(way))
        return sorted(mean.name for mean in family.means if mean.name not in level)

    def _factorial(self) -> list[str | None]:
        """A sentence for each factor that has a clear effect, and one for the rest."""
        outcome, said, idle = self.outcome, [], []
        for factor in (factor.name for factor in tested_factors(self.design)):
            own = [without_control(family, outcome.beside) for family in outcome.families if family.factor == factor]
            tests = [term.p_value for term in outcome.terms if factor in term.factors and not term.with_sites]
            if any(family.has_difference for family in own):
                said.append(self._effect(factor, own))
            elif any(p_value < self.alpha for p_value in tests):
                said.append(f"{text.quoted(factor)} seems to matter, but none of its levels are clearly apart.")
            elif own:
                idle.append(text.quoted(factor))
        if not said and outcome.groups.has_difference:
            return [self._treatments()]
        return [*said, f"No clear effect of {text.listed(idle, last='or')} was found." if idle else None]

    def _effect(self, factor: str, families: list[Family]) -> str:
        clear = sorted((family for family in families if family.has_difference), key=lambda family: family.within)
        name = text.quoted(factor)
        if not families[0].within:
            return f"For {name}, {self._standing(clear[0], in_full=True)}."
        if len(families) == 1:
            return f"For {name} in {text.quoted(clear[0].within)}, {self._standing(clear[0], in_full=True)}."
        orders = {tuple(end.name for end in family.ends) for family in clear}
        if len(orders) == 1 and all(len(family.means) == 2 for family in clear):
            return self._same_way(name, clear, len(families))
        if len(clear) > _MOST_LEVELS or (len(clear) > 1 and len(clear[0].means) > 2):
            way = self._good or "higher"
            best = sorted({name for family in clear for name in family.level_with(way)})
            where = self._names([family.within for family in clear], f"of {len(families)} settings")
            place = f"{_END[way]} in each" if len(best) == 1 else f"among the {_END[way]} in at least one"
            return f"{name} makes a clear difference in {where}, with {self._names(best, 'of its levels')} {place}."
        parts = [f"in {text.quoted(family.within)}, {self._standing(family)}" for family in clear]
        others = len(families) - len(clear)
        return f"For {name}: {'; '.join(parts)}{'; elsewhere no difference is clear' if others else ''}."

    def _same_way(self, factor: str, clear: list[Family], settings: int) -> str:
        """Two levels that differ in one direction wherever they clearly differ."""
        low, high = (self._name(end.name) for end in clear[0].ends)
        where = self._names([family.within for family in clear], f"of {settings} settings")
        by = self._by(abs(family.pairs[0].difference) for family in clear)
        elsewhere = "; elsewhere no difference is clear" if len(clear) < settings else ""
        return f"For {factor}, {high} is clearly higher than {low} in {where}, by {by}{elsewhere}."

    def _control(self) -> str | None:
        """With a control at each level of another factor, that factor's own sentence says more."""
        entries, means = self.outcome.versus_control, {mean.name: mean for mean in self.outcome.groups.means}
        if len({entry.control for entry in entries}) != 1 or len(means) == 2:
            return None
        mean, clauses = means[entries[0].control], []
        control = f"the control ({self._name(mean.name)}, {self.measure.show_mean(mean)})"
        for way, sign in (("higher", 1), ("lower", -1)):
            apart = [entry for entry in entries if entry.differs and sign * entry.difference > 0]
            apart.sort(key=lambda entry: (-round(abs(entry.difference), 9), entry.name))
            if apart:
                names = self._names([entry.name for entry in apart], text.plural(self.design.group_noun))
                by = self._by(abs(entry.difference) for entry in apart)
                clauses.append(f"{names} {_is(apart)} clearly {way}, by {by}")
        if not clauses:
            return f"None clearly differs from {control}." if self.outcome.groups.has_difference else None
        return f"Against {control}, {', and '.join(clauses)}."

    def _by(self, gaps: Iterable[float]) -> str:
        ordered = sorted(gaps)
        ends = ordered[0], ordered[-1]
        if self.measure.is_share:
            return " to ".join(dict.fromkeys(text.percent(gap).removesuffix("%") for gap in ends)) + " points"
        return " to ".join(dict.fromkeys(text.number(gap, text.places_for(ends[0] / 10)) for gap in ends))

    def _sites(self) -> str | None:
        site, disagree = self.design.site_noun, self.outcome.sites_disagree(self.alpha)
        if self.outcome.across_sites is None:
            return f"The differences change from {site} to {site}." if disagree else None
        though = f", though their differences change from {site} to {site}" if disagree else ""
        return f"That the {text.plural(self.design.group_noun)} differ holds across the {self._sites_counted}{though}."
