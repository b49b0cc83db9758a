"""What a comparison says to a grower. Each claim is one that the letters or Dunnett's test make."""

from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass, field, replace

from cbcore import text
from cbcore.design.design import Design
from cbcore.studies.comparison.control import VersusControl
from cbcore.studies.comparison.factorial import by_interest, tested_factors
from cbcore.studies.comparison.outcome import Family, Mean, Measure, Outcome, Plots

_MOST_NAMED = 4  # more are counted
_MOST_LEVELS = 4  # of another factor, at which an effect is spelt out
_OPPOSITE = {"higher": "lower", "lower": "higher"}
_END = {"higher": "highest", "lower": "lowest"}
_NOT_THE_SAME = "that does not show that they are the same"


def answer(outcome: Outcome, measure: Measure, level: float, design: Design) -> list[str]:
    return _Answer(outcome, measure, 1 - level, design).sentences()


def one_line(outcome: Outcome, plots: Plots) -> str:
    """For one of several responses, whose table has the rest."""
    sentences = _Answer(outcome, plots.measure, 1 - plots.level, plots.design, is_brief=True).sentences()
    return text.at_most(1, sentences)[0]


def without(family: Family, name: str) -> Family:
    means = [one for one in family.means if one.name != name]
    return replace(family, means=means, pairs=[one for one in family.pairs if name not in (one.first, one.second)])


def without_control(family: Family, has_control: bool) -> Family:
    """Only the factor's own levels."""
    return without(family, family.means[-1].name) if has_control else family


def at_end(family: Family, way: str) -> list[str]:
    """The name of the highest ("higher") or the lowest, or of all those that are equal there."""
    end = family.ends[way == "higher"]
    return sorted(one.name for one in family.means if round(one.mean - end.mean, 9) == 0)


def rivals(family: Family, way: str) -> list[str]:
    """The others that cannot be told from one of those, the nearest first."""
    ends, sign = set(at_end(family, way)), -1 if way == "higher" else 1
    alike = [{pair.first, pair.second} for pair in family.pairs if not pair.differs]
    names = set().union(*(pair for pair in alike if pair & ends)) - ends
    ordered = sorted(family.means, key=lambda one: (sign * round(one.mean, 9), one.name))
    return [one.name for one in ordered if one.name in names]


def _is(subjects: Sized) -> str:
    return "is" if len(subjects) == 1 else "are"


@dataclass(frozen=True)
class _Answer:
    outcome: Outcome
    measure: Measure
    alpha: float
    design: Design
    is_brief: bool = False
    named: set[str] = field(default_factory=set)  # so far

    def sentences(self) -> list[str]:
        outcome, groups = self.outcome, self.outcome.groups
        if outcome.reason:
            low, high = map(self.measure.show_mean, groups.ends)
            means = f"Every mean is {low}" if low == high else f"The means run {self._range(groups)}"
            return [f"{means}, but no test is possible.", *([] if self.is_brief else [outcome.reason])]
        if outcome.across_sites and outcome.across_sites.p_value >= self.alpha:
            sites, site, disagree = self._sites_counted, self.design.site_noun, outcome.sites_disagree(self.alpha)
            said = [
                f"No difference between the {self._counted(groups)} is shown to hold across the {sites}.",
                f"The differences clearly change from {site} to {site}." if disagree else None,
                f"At these {sites} the means run {self._range(groups)}, and the letters speak for those alone.",
            ]
            return text.at_most(3, said[:2] if self.is_brief else said)
        return text.at_most(3, [*(self._factorial() if outcome.families else self._treatments()), self._sites()])

    # Names and figures.

    def _counted(self, family: Family) -> str:
        return text.counted(len(family.means), self.design.group_noun)

    @property
    def _sites_counted(self) -> str:
        return text.counted(len(self.design.site or ()), self.design.site_noun)

    def _name(self, name: str) -> str:
        self.named.add(name)
        return text.quoted(self.design.short_names.get(name, name))

    def _names(self, names: Sequence[str], counted: str) -> str:
        """Many are `counted`, and so are any that have been named already."""
        if len(names) > _MOST_NAMED or not self.named.isdisjoint(names):
            return counted
        return text.listed(map(self._name, names))

    def _others(self, names: Sequence[str]) -> str:
        return self._names(names, text.counted(len(names), "other"))

    def _figure(self, mean: Mean, in_full: bool = False) -> str:
        outcome = self.design.words.outcome.removeprefix("were ")
        is_named = in_full and not self.is_brief and self.measure.is_share and len(outcome.split()) == 1
        return f"{self.measure.show_mean(mean)}{f' {outcome}' if is_named else ''}"

    def _named(self, mean: Mean, in_full: bool = False) -> str:
        return f"{self._name(mean.name)} ({self._figure(mean, in_full)})"

    def _range(self, family: Family) -> str:
        """Of several that are equal at one end, none is named."""

        def end(way: str, mean: Mean) -> str:
            in_full, equal = way == "lower", len(at_end(family, way))
            return f"{self._figure(mean, in_full)} ({equal:,} of them)" if equal > 1 else self._named(mean, in_full)

        return f"from {end('lower', family.ends[0])} to {end('higher', family.ends[1])}"

    def _by(self, gaps: Iterable[float]) -> str:
        ordered = sorted(gaps)
        ends = ordered[0], ordered[-1]
        if self.measure.is_share:
            return " to ".join(dict.fromkeys(text.percent(gap).removesuffix("%") for gap in ends)) + " points"
        return " to ".join(dict.fromkeys(text.number(gap, text.places_for(ends[0] / 10)) for gap in ends))

    # One set of treatments.

    def _treatments(self) -> list[str | None]:
        """Only Dunnett's test speaks of a control, so the letters speak of the rest."""
        groups, entries, control = self.outcome.groups, self.outcome.versus_control, self._one_control
        if control is None:
            if len(groups.means) == 2 and entries:
                groups = replace(groups, pairs=[replace(groups.pairs[0], differs=entries[0].differs)])
            return [self._among(groups) if groups.has_difference else self._alike(groups)]
        treated = without(groups, control.name)
        if treated.has_difference:
            return [self._among(treated, control), self._control()]
        if not (groups.has_difference or any(entry.differs for entry in entries)):
            return [self._alike(groups)]
        span = " to ".join(dict.fromkeys(map(self.measure.show_mean, treated.ends)))
        among = f"among the {len(treated.means):,}" if treated.means[2:] else "between the two"
        alike = f"No clear difference was found {among} besides the control ({span})"
        return [self._control(in_full=True), None if self.is_brief else f"{alike}; {_NOT_THE_SAME}."]

    def _among(self, family: Family, control: Mean | None = None) -> str:
        if len(family.means) == 2:
            return f"{self._standing(family)}."
        low, high = family.ends
        beyond = {"lower": control and control.mean <= low.mean, "higher": control and control.mean >= high.mean}
        ways = self._ways(family)
        if self.is_brief and control and ways[1:]:
            return f"Besides the control, {self._standing(family)}."
        if self.is_brief and not beyond[ways[0]]:
            return f"{text.capitalised(self._standing(family))}."
        return f"Of {self._counted(family)}{' besides the control' if control else ''}, {self._standing(family)}."

    def _alike(self, groups: Family) -> str:
        if len(groups.means) == 2:
            between = f"{self._named(groups.means[0], in_full=True)} and {self._named(groups.means[1])}"
        elif self.outcome.p_value < self.alpha:
            return f"The {self._counted(groups)} seem to differ, {self._range(groups)}, but no two are clearly apart."
        else:
            between = f"the {self._counted(groups)}, whose means run {self._range(groups)}"
        return f"No clear difference was found between {between}{'' if self.is_brief else f'; {_NOT_THE_SAME}'}."

    def _ways(self, family: Family) -> list[str]:
        """The best end or, if it is not known which way is good or none is clearly behind, both."""
        good = self.design.good
        is_ahead = good and len(at_end(family, good)) + len(rivals(family, good)) < len(family.means)
        return [good] if good and is_ahead else ["higher", "lower"]

    def _standing(self, family: Family) -> str:
        (low, high), ways = family.ends, self._ways(family)
        if len(family.means) == 2:
            first, second = (low, high) if ways == ["lower"] else (high, low)
            return f"{self._named(first, in_full=True)} is clearly {ways[0]} than {self._named(second)}"
        if self.is_brief and ways[1:]:
            return f"means run {self._range(family)}, and some clearly differ"
        # Both ends are named first, so that neither is named as the other's rival.
        ends = [self._end(family, way, in_full=way == ways[0]) for way in ways]
        said = [f"{end}, {self._rivals(family, way)}" for end, way in zip(ends, ways, strict=True)]
        if rivals(family, ways[0]) and not (ways[1:] or self.is_brief):
            ahead = {*at_end(family, ways[0]), *rivals(family, ways[0])}
            behind = sorted(one.name for one in family.means if one.name not in ahead)
            rest = f"the other {len(behind):,}" if behind[1:] else self._name(behind[0])
            said.append(f"{rest} {_is(behind)} clearly {_OPPOSITE[ways[0]]}")
        return "; ".join(said)

    def _end(self, family: Family, way: str, in_full: bool) -> str:
        names, figure = at_end(family, way), self._figure(family.ends[way == "higher"], in_full)
        if names[1:]:
            return f"{self._names(names, f'{len(names):,}')} share the {_END[way]} mean ({figure})"
        return f"{self._name(names[0])} is {_END[way]} ({figure})"

    def _rivals(self, family: Family, way: str) -> str:
        if close := rivals(family, way):
            return f"but {self._others(close)} cannot be told from {'them' if at_end(family, way)[1:] else 'it'}"
        return f"clearly {way} than the rest"

    # The control.

    @property
    def _one_control(self) -> Mean | None:
        """With a control at each level of another factor, that factor's own sentence says more."""
        names, means = {entry.control for entry in self.outcome.versus_control}, self.outcome.groups.means
        return next(mean for mean in means if mean.name in names) if len(names) == 1 and means[2:] else None

    def _control(self, in_full: bool = False) -> str | None:
        entries, mean = self.outcome.versus_control, self._one_control
        if mean is None:
            return None
        name = "" if self.is_brief else f"{self._name(mean.name)}, "
        control, clauses = f"the control ({name}{self._figure(mean, in_full)})", []
        for way, sign in (("higher", 1), ("lower", -1)):
            if apart := [entry for entry in entries if entry.differs and sign * entry.difference > 0]:
                by = "" if self.is_brief else f", by {self._by(abs(entry.difference) for entry in apart)}"
                clauses.append(f"{self._apart(apart, way)} {_is(apart)} clearly {way}{by}")
        if not clauses:
            return f"None clearly differs from {control}." if self.outcome.groups.has_difference else None
        if self.is_brief:
            return f"{text.capitalised(' and '.join(clauses))} than {control}."
        return f"Against {control}, {', and '.join(clauses)}."

    def _apart(self, apart: list[VersusControl], way: str) -> str:
        """Those that are clearly higher, or lower, than the control."""
        sign = -1 if way == "higher" else 1
        treated = sorted(self.outcome.versus_control, key=lambda one: (sign * round(one.difference, 9), one.name))
        names = [one.name for one in treated if one in apart]
        if len(apart) == len(treated):
            counted = "both" if len(treated) == 2 else f"all {len(treated):,}"
        elif all(one in apart for one in treated[: len(apart)]) and not self.is_brief:
            counted = f"the {len(apart):,} {_END[way]}" if apart[1:] else f"the {_END[way]}"
        else:
            counted = f"{len(apart):,} of the {len(treated):,}"
        return counted if self.outcome.families and len(apart) == len(treated) else self._names(names, counted)

    # Factorials.

    def _factorial(self) -> list[str | None]:
        """A sentence for each factor that has a clear effect. Of those that interact, one is spelt out."""
        outcome, idle = self.outcome, []
        families = [without_control(family, outcome.beside) for family in outcome.families]
        clear = {family.factor for family in families if family.has_difference}
        by_factor = {one.name: [own for own in families if own.factor == one.name] for one in by_interest(self.design)}
        interacting = [factor for factor, own in by_factor.items() if own[1:] and factor in clear]
        said: list[str | None] = []
        for factor in (factor.name for factor in tested_factors(self.design)):
            tests = [term.p_value for term in outcome.terms if factor in term.factors and not term.with_sites]
            if factor in interacting[1:]:
                continue
            if factor in clear:
                self.named.clear()  # another factor's levels may bear the same labels
                said.append(self._effect(factor, by_factor[factor]))
            elif any(p_value < self.alpha for p_value in tests):
                said.append(f"{text.quoted(factor)} seems to matter, but none of its levels are clearly apart.")
            elif by_factor[factor]:
                idle.append(text.quoted(factor))
        if not said and outcome.groups.has_difference:
            return self._treatments()
        if interacting[1:]:
            said.append(f"There is a clear effect of {text.listed(map(text.quoted, interacting[1:]))} too.")
        if idle and not (said and self.is_brief):
            said.append(f"No clear effect of {text.listed(idle, last='or')} was found.")
        return [*said, self._control()]

    def _effect(self, factor: str, families: list[Family]) -> str:
        clear = sorted((family for family in families if family.has_difference), key=lambda family: family.within)
        name = text.quoted(factor)
        if len(families) == 1:
            within = f" in {text.quoted(clear[0].within)}" if clear[0].within else ""
            return f"For {name}{within}, {self._standing(clear[0])}."
        elsewhere = "; elsewhere no difference is clear" if len(clear) < len(families) else ""
        if len({tuple(end.name for end in one.ends) for one in clear}) == 1 and all(not one.means[2:] for one in clear):
            return f"For {name}, {self._same_way(clear, len(families))}{elsewhere}."
        if more := len(clear[_MOST_LEVELS:]):
            elsewhere = f"; the table has {text.counted(more, 'more setting')} with a clear difference"
        return f"For {name}, {self._best_in_each(clear[:_MOST_LEVELS])}{elsewhere}."

    def _same_way(self, clear: list[Family], settings: int) -> str:
        """Two levels that differ in one direction wherever they clearly differ."""
        way, (low, high) = self.design.good or "higher", (self._name(end.name) for end in clear[0].ends)
        first, second = (low, high) if way == "lower" else (high, low)
        if len(clear) > _MOST_LEVELS:
            by = self._by(abs(family.pairs[0].difference) for family in clear)
            return f"{first} is clearly {way} than {second} in {len(clear):,} of {settings:,} settings, by {by}"
        figures = (map(self._figure, family.ends[:: 1 if way == "lower" else -1]) for family in clear)
        places = (
            f"{text.quoted(one.within)} ({' against '.join(own)})" for one, own in zip(clear, figures, strict=True)
        )
        return f"{first} is clearly {way} than {second} in {text.listed(places)}"

    def _best_in_each(self, clear: list[Family]) -> str:
        way = self.design.good or "higher"
        leaders = {tuple(at_end(family, way)): "" for family in clear}
        for names in leaders:
            subject = text.listed(map(self._name, names)) if len(names) <= _MOST_NAMED else f"{len(names):,} alike"
            leaders[names] = f"{subject} {_is(names)} {_END[way]} in "
        clauses = []
        for names, opening in leaders.items():
            places = []
            for family in (family for family in clear if tuple(at_end(family, way)) == names):
                close = f", {self._rivals(family, way)}" if rivals(family, way) else ""
                places.append(f"{text.quoted(family.within)} ({self._figure(family.ends[way == 'higher'])}{close})")
            clauses.append(opening + text.listed(places))
        return "; ".join(clauses)

    def _sites(self) -> str | None:
        site, disagree = self.design.site_noun, self.outcome.sites_disagree(self.alpha)
        if self.outcome.across_sites is None or self.is_brief:
            return f"The differences change from {site} to {site}." if disagree else None
        though = f", though their differences change from {site} to {site}" if disagree else ""
        return f"That the {text.plural(self.design.group_noun)} differ holds across the {self._sites_counted}{though}."
