"""The few numbers at the top of Fit."""

import streamlit as st

from cbcore import text
from cbcore.design.design import Design
from cbcore.inference.fitted import Fitted
from cbcore.report.shown import captions
from cbcore.ui import show

Card = tuple[str, str, str, str]  # label, number, its interval, and what it means


def cards(analysis: Fitted, design: Design) -> None:
    """A proportion over several treatments means nothing, nor does a range of p over doses."""
    has_groups = len(analysis.groups) > 1
    shown = [] if has_groups else [_overall(analysis)]
    shown += [] if has_groups and design.doses else [_p(analysis, design)]
    shown.append(_rho(analysis))
    for column, (label, value, detail, meaning) in zip(st.columns(3), shown, strict=False):
        is_of_cb = label != "Overall proportion"
        with column:
            is_quiet = captions.DO_NOT_QUOTE in meaning or (is_of_cb and analysis.verdict.warns)
            show.card(label, value, detail, meaning, is_quiet)


def _interval(analysis: Fitted, span: str) -> str:
    return "No interval" if span == text.NOT_AVAILABLE else f"{text.level(analysis.level)} interval {span}"


def _overall(analysis: Fitted) -> Card:
    overall, sample = analysis.proportion, analysis.sample
    return (
        "Overall proportion",
        text.percent_within(overall.estimate, overall.interval),
        _interval(analysis, text.percent_span(overall.interval)),
        f"{sample.successes:,} of {analysis.words.of_trials(f'{sample.trials:,}')}. This needs no model.",
    )


def _p(analysis: Fitted, design: Design) -> Card:
    if len(analysis.groups) > 1:
        value = text.span((min(analysis.group_p), max(analysis.group_p)), 2)
        detail = f"Across the {text.counted(len(analysis.groups), design.group_noun)}"
    elif analysis.within:
        value, detail = text.share(analysis.fit.p), "Averaged over the blocks"
    else:
        value = text.share_within(analysis.fit.p, analysis.p_interval)
        detail = _interval(analysis, text.span(analysis.p_interval))
    return captions.p_name(analysis), value, detail, captions.p_meaning(analysis)


def _rho(analysis: Fitted) -> Card:
    value, span = text.share_within(analysis.rho, analysis.rho_interval), text.span(analysis.rho_interval)
    return "All-or-nothing share, ρ (rho)", value, _interval(analysis, span), captions.rho_meaning(analysis)
