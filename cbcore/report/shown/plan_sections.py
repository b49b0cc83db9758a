"""A plan for the next trial, in the words and figures that its page and the report share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from cbcore import text
from cbcore.charts.look import Chart
from cbcore.charts.planning import plan_chart
from cbcore.design.design import Design
from cbcore.errors import DataError
from cbcore.lazy import lazy
from cbcore.report.shown.anova_sheets import TESTS
from cbcore.report.shown.parts import Finding, Note, Part, Picture
from cbcore.spec.spec import Spec
from cbcore.studies import planning
from cbcore.studies.comparison.classical import DEFAULT, method_of

_NEAR_AN_END = 10  # % points from 0 or 100, where docs/error-rates.md shows plans to miss their power


@dataclass(frozen=True, eq=False)
class Planned:
    """`typed` holds the figures that were typed over those of the pilot. Proportions are in %, and switches 0 or 1."""

    pilot: planning.Pilot
    design: Design
    spec: Spec
    typed: Mapping[str, float]

    @lazy
    def suggested(self) -> dict[str, float]:
        pilot, percent = self.pilot, round(100 * self.pilot.p, 3)
        figures = {"n": pilot.n, "p": percent, "margin": 5.0, "other": round(100 * pilot.other, 3), "rest": percent}
        figures |= {"power": 80.0, "treatments": pilot.treatments, "blocks": 1, "difference": 0}
        in_blocks = self.typed.get("difference") and self.typed.get("blocks", 1)
        within_blocks = pilot.within_blocks if in_blocks else None
        return figures | {"correlation": pilot.correlation if within_blocks is None else within_blocks}

    def __getitem__(self, name: str) -> float:
        return self.typed.get(name, self.suggested[name])

    @property
    def method(self) -> str:
        return method_of(self.spec.pairs, self.spec.transform)

    @property
    def rest_matters(self) -> bool:
        return self.method != DEFAULT and self["treatments"] > 2

    @lazy
    def result(self) -> planning.Plan:
        goal: planning.Margin | planning.Difference = planning.Margin(self["margin"] / 100, self.spec.level)
        if self["difference"]:
            other, power, rest = (self[name] / 100 for name in ("other", "power", "rest"))
            layout = int(self["treatments"]), self.method, bool(self["blocks"])
            goal = planning.Difference(other, power, self.spec.level, *layout, self.spec.transform, rest)
        return planning.plan(goal, int(self["n"]), self["p"] / 100, self["correlation"])

    @property
    def each(self) -> str:
        return " for each treatment" if self["difference"] else ""

    @property
    def need(self) -> str:
        words, result = self.design.plot_words, self.result
        return f"You need {result.units:,} {words.plots} of {text.counted(result.n, words.trial)}{self.each}"

    @property
    def aim(self) -> str:
        p, level = self["p"], self.spec.level
        if not self["difference"]:
            return f"to estimate {p:g}% to within about ± {self['margin']:g} points, at {text.level(level)} confidence."
        test = f"with {text.level(self['power'] / 100)} power in a {text.level(1 - level)} test"
        test += f" of every pair among {self['treatments']:g} treatments" if self["treatments"] > 2 else ""
        return f"to tell {p:g}% from {self['other']:g}%, {test}{', in blocks' if self['blocks'] else ''}."

    @property
    def caution(self) -> str:
        if not self["difference"]:
            return "That is the typical margin. Up to about half the time, the interval will be wider."
        scale = " on the arcsine scale" if self.spec.transform == "arcsine" else ""
        if self.method == "scott-knott":
            return (
                f"This plan cannot promise that power. It is for Tukey's test{scale}, since what the Scott-Knott "
                "test finds depends on all the means."
            )
        is_near_end = any(min(self[name], 100 - self[name]) <= _NEAR_AN_END for name in ("p", "other"))
        rest = f", with the other treatments at {self['rest']:g}%" if self.rest_matters else ""
        planned = f"It is planned for {TESTS[self.method]}{scale}{rest}."
        if is_near_end:
            return f"{planned} So near 0% or 100% it cannot promise that power: allow more."
        if self.method != DEFAULT and not scale and self["blocks"]:
            return f"{planned} Without the arcsine it cannot promise that power if the blocks differ a lot."
        return planned

    @property
    def axis_title(self) -> str:
        return f"{self.design.plot_words.plots.capitalize()} needed{self.each}"

    def chart(self) -> Chart:
        words = self.design.plot_words
        return plan_chart(self.result, self.axis_title, f"{words.trials.capitalize()} in a {words.plot}")

    def parts(self) -> Iterator[Part]:
        try:
            yield Finding([f"{self.need} {self.aim}"], leads=False)
        except DataError as problem:
            yield Note(f"No plan could be made. {problem}")
            return
        words = self.design.plot_words
        yield Note(f"The correlation in a {words.plot} is taken as {self['correlation']:g}. {self.caution}")
        yield Picture(self.axis_title, self.chart)
