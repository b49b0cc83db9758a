"""Plain EM's controls and formulas, for the Fit and EM pages."""

from contextlib import suppress

import streamlit as st

from cbcore import text
from cbcore.charts.likelihood import surface_chart
from cbcore.inference.surface import Surface
from cbcore.lessons.em_lesson import MOST_TERMS, Working
from cbcore.model.em import DEFAULT_MAX_ITER, DEFAULT_START, EMFit
from cbcore.report.shown import study_sheets
from cbcore.ui import show
from cbcore.ui.state.results import Results
from cbcore.ui.widget_memory import between, recalled

TOLERANCE = 1e-8
_STARTS = (0.01, 0.99)


def start_slider(parameter: str) -> float:
    key = f"start {parameter}"
    first = recalled(key, DEFAULT_START[parameter == "rho"], between(*_STARTS))
    # Set on every run: a slider that is new to a page would otherwise start at its low end.
    st.session_state[key] = st.session_state.get(key, first)
    return st.slider(f"Start at {text.SYMBOLS[parameter]}", *_STARTS, step=0.01, key=key, persist_state="session")


def clickable_surface(surface: Surface, run: EMFit) -> None:
    def start_there() -> None:
        with suppress(TypeError, ValueError):  # it comes from the browser
            for parameter, value in zip(("p", "rho"), st.session_state["surface-taps"].get("tapped"), strict=True):
                st.session_state[f"start {parameter}"] = min(_STARTS[1], max(_STARTS[0], round(float(value), 3)))

    show.chart(surface_chart(surface, run, clickable=True), "surface", height="stretch")
    show.component("surface")(key="surface-taps", on_tapped_change=start_there)


def em_run(
    results: Results,
    start: tuple[float, float],
    cap: int = DEFAULT_MAX_ITER,
    tol: float = TOLERANCE,
    either: bool = False,
) -> EMFit:
    settings = cap, tol, either
    return results.kept(
        "em", (results.course_key, start, *settings), lambda: results.course.runs([start], *settings)[0]
    )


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
    for term in working.terms[:MOST_TERMS]:
        as_one, units = rf"{_tex(working.rho)} \times {_tex(term.side)}", term.units
        where = show.plain(f"in {text.quoted(units.group)}") + " " if units.group else ""
        st.markdown(f"For the {text.counted(units.units, 'unit')} {where}with {units.count:,} of {units.n:,}:")
        st.latex(
            rf"\begin{{aligned}} \tau &= \frac{{{as_one}}}{{{as_one} + {_tex(1 - working.rho)} \times "
            rf"{_tex(term.binomial)}}} \\[6pt] &= {_tex(units.tau)} \end{{aligned}}"
        )
    show.table(study_sheets.sum_of_tau(working), titled=True)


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
