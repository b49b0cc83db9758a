"""Plain EM's controls and formulas, for the Fit and EM pages."""

import streamlit as st

from cbcore import text
from cbcore.charts.likelihood import surface_chart
from cbcore.inference.surface import Surface
from cbcore.lessons.em_lesson import Working
from cbcore.model.em import DEFAULT_MAX_ITER, DEFAULT_START, EMFit
from cbcore.ui import show
from cbcore.ui.state.results import Results
from cbcore.ui.widget_memory import between, recalled

TOLERANCE = 1e-8
_MOST_TERMS = 6
_STARTS = (0.01, 0.99)


def start_slider(parameter: str) -> float:
    key = f"start {parameter}"
    first = recalled(key, DEFAULT_START[parameter == "rho"], between(*_STARTS))
    # Set on every run: a slider that is new to a page would otherwise start at its low end.
    st.session_state[key] = st.session_state.get(key, first)
    return st.slider(f"Start at {text.SYMBOLS[parameter]}", *_STARTS, step=0.01, key=key, persist_state="session")


def clickable_surface(surface: Surface, run: EMFit) -> None:
    def start_there() -> None:
        for point in st.session_state["surface"]["selection"]["points"][:1]:
            for parameter, axis in (("p", "x"), ("rho", "y")):
                st.session_state[f"start {parameter}"] = min(max(round(float(point[axis]), 3), _STARTS[0]), _STARTS[1])

    show.chart(
        surface_chart(surface, run, clickable=True),
        "surface",
        on_select=start_there,
        selection_mode="points",
        height="stretch",
    )


def em_run(results: Results, start: tuple[float, float], cap: int = DEFAULT_MAX_ITER, tol: float = TOLERANCE) -> EMFit:
    return results.kept("em", (results.course_key, start, cap, tol), lambda: results.course.runs([start], cap, tol)[0])


def likelihood_surface(results: Results, whole: bool, start: tuple[float, float] | None = None) -> Surface:
    """The view stays put while the start is within it."""
    usual = results.kept("surface", (results.course_key, whole), lambda: results.course.surface(whole, DEFAULT_START))
    if start in (None, DEFAULT_START) or (start and usual.holds(*start)):
        return usual
    return results.kept("wider surface", (results.course_key, start), lambda: results.course.surface(False, start))


def _tex(value: float) -> str:
    if value >= 1000:
        return f"{value:,.1f}".removesuffix(".0").replace(",", "{,}")
    mantissa, _, power = f"{value:.4g}".partition("e")
    return rf"{mantissa} \cdot 10^{{{int(power)}}}" if power else mantissa


def e_step(working: Working) -> None:
    st.subheader("E-step: which units acted as one?", anchor=False)
    with_p = "each unit's own p" if working.group else f"p = {working.p:.4g}"
    show.note(f"With {with_p} and ρ = {working.rho:.4g}. m is p for a full unit and 1 − p for an empty one.")
    st.latex(r"\tau = \frac{\rho\, m}{\rho\, m + (1-\rho)\,\mathrm{Binomial}(y; n, p)}")
    for term in working.terms[:_MOST_TERMS]:
        as_one, units = rf"{_tex(working.rho)} \times {_tex(term.side)}", term.units
        where = show.plain(f"in {text.quoted(units.group)}") + " " if units.group else ""
        st.markdown(f"For the {text.counted(units.units, 'unit')} {where}with {units.count:,} of {units.n:,}:")
        st.latex(
            rf"\tau = \frac{{{as_one}}}{{{as_one} + {_tex(1 - working.rho)} \times {_tex(term.binomial)}}}"
            f" = {_tex(units.tau)}"
        )
    more = "Other empty and full units follow the same rule." if len(working.terms) > _MOST_TERMS else None
    show.note(more, "A unit with a count between 0 and n has τ = 0, and a unit of one trial has τ = ρ.")


def m_step(working: Working) -> None:
    sums = working.sums
    st.subheader("M-step: the best p and ρ, given τ", anchor=False)
    show.note("ρ is the average τ over the k units.")
    st.latex(rf"\rho = \frac{{\sum \tau}}{{k}} = \frac{{{_tex(sums.as_one)}}}{{{_tex(sums.units)}}} = {_tex(sums.rho)}")
    if working.has_blocks:
        show.note(
            "The p's come from a logistic regression on groups and blocks, in which a unit that acted as one counts "
            "as a single trial."
        )
        st.latex(r"\mathrm{logit}\, p = \text{group} + \text{block}")
        st.latex(r"\tau\, y/n + (1-\tau)\, y \ \text{ successes in }\ \tau + (1-\tau)\, n \ \text{ trials}")
        show.note(f"For {text.quoted(str(working.group))} those add up to {sums.successes:.4g} in {sums.trials:.4g}.")
        return
    whose = f"The p of {text.quoted(working.group)} is its" if working.group else "p is"
    show.note(f"{whose} successes over trials, where a unit that acted as one counts as a single trial.")
    st.latex(
        r"\begin{aligned} p &= \frac{\sum\, [\tau\, y/n + (1-\tau)\, y]}{\sum\, [\tau + (1-\tau)\, n]} \\[14pt]"
        rf"&= \frac{{{_tex(sums.successes)}}}{{{_tex(sums.trials)}}} = {_tex(sums.p)} \end{{aligned}}"
    )
