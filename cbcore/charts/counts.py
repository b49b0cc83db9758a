"""Observed counts against what the models expect."""

import numpy as np

from cbcore import text
from cbcore.charts.look import NEUTRAL, OBSERVED, Chart, Spec, axis, chart, labelled_axis, model_line
from cbcore.inference.fitted import Fitted
from cbcore.inference.frequencies import Frequencies
from cbcore.inference.rivals import NAMES
from cbcore.model.arrays import Floats

_FEW_UNITS = 7


def class_labels(frequencies: Frequencies) -> list[str]:
    ends = zip(frequencies.lows.tolist(), frequencies.tops.tolist(), strict=True)
    unit = "%" if frequencies.in_percent else ""
    return [f"{low:,}{unit}" if low == top else f"{low:,}–{top:,}{unit}" for low, top in ends]


def count_axis(analysis: Fitted, frequencies: Frequencies, most_ticks: int = 13) -> Spec:
    """Ticks at both ends and at even steps between them."""
    labels, words, n = class_labels(frequencies), analysis.words, analysis.sample.common_n
    last = len(labels) - 1
    if frequencies.in_percent:
        ends = [0, *np.arange(2.5, last - 1, 2), last]
        marks = ["None", *(f"{share}%" for share in range(20, 100, 20)), "All"]
        return labelled_axis(f"Share of a {words.unit}'s {words.trials}", ends, marks, range=[-0.6, last + 0.6])
    ranges = last < frequencies.tops[-1]
    step = -(-last // (most_ticks // 2 - 1 if ranges else most_ticks - 1))
    places = [place for place in range(0, last, step) if place == 0 or last - place >= step * 0.7] + [last]
    ticks = [f"{frequencies.lows[place] if place < last else frequencies.tops[-1]:,}" for place in places]
    title = f"Count in a {words.unit}" + (f", out of {n:,}" if n else "") + (" (in ranges)" if ranges else "")
    # A range's tick stands at its lower end.
    ticked = [place - 0.5 * (frequencies.lows[place] < frequencies.tops[place]) for place in places]
    return labelled_axis(title, ticked, ticks, range=[-0.6, last + 0.6])


def units_axis(analysis: Fitted, frequencies: Frequencies, **more: object) -> Spec:
    """With whole numbers at its ticks."""
    steps = {"dtick": 1} if frequencies.observed.max() <= _FEW_UNITS else {"nticks": _FEW_UNITS}
    return axis(f"Number of {analysis.words.units}", **steps, **more)


def axis_breaks(frequencies: Frequencies) -> list[Spec]:
    """Marks on the two classes that gather the empty stretches next to 0 and n."""
    widths = frequencies.tops - frequencies.lows + 1
    mark = {"text": "//", "y": 0, "yref": "paper", "yanchor": "middle", "showarrow": False, "font": {"size": 22}}
    return [mark | {"x": place} for place in np.flatnonzero(widths > np.median(widths)).tolist()]


def observed_bars(frequencies: Frequencies, **more: object) -> Spec:
    return {
        "type": "bar",
        "name": "Observed",
        "x": np.arange(frequencies.tops.size),
        "y": frequencies.observed,
        "customdata": class_labels(frequencies),
        "hovertemplate": "Count %{customdata}: %{y:,}",
        "marker": {"color": OBSERVED},
    } | more


def expected_line(key: str, frequencies: Frequencies, expected: Floats, **more: object) -> Spec:
    hover = {"customdata": class_labels(frequencies), "hovertemplate": "Count %{customdata}: %{y:,.1f}"}
    return model_line(key, np.arange(expected.size), expected, **hover | more)


def _expected_lines(frequencies: Frequencies) -> list[Spec]:
    expected = frequencies.expected
    lines = {key: expected_line(key, frequencies, values) for key, values in expected.items()}
    lines["correlated_binomial"]["name"] = "CB"  # so that the legend takes one line
    if np.allclose(expected["binomial"], expected["correlated_binomial"], atol=frequencies.observed.max() / 100):
        # The binomial would vanish under CB, so its dashes go on top and its markers round CB's.
        binomial = lines.pop("binomial")
        marker = binomial["marker"] | {"symbol": "diamond-open", "size": binomial["marker"]["size"] + 6}
        lines["binomial"] = binomial | {"marker": marker | {"line": {"width": 2}}}
    return list(lines.values())


def frequency_chart(analysis: Fitted, frequencies: Frequencies | None = None, height: int = 340) -> Chart:
    frequencies = frequencies or analysis.frequencies
    lines = _expected_lines(frequencies)
    commonest, unit = int(frequencies.observed.argmax()), analysis.words.unit
    alt = (
        f"Number of {text.plural(unit)} with each count, beside what is expected under the "
        f"{text.listed(NAMES[key] for key in frequencies.expected)}. The commonest count is "
        f"{class_labels(frequencies)[commonest]}, seen in {frequencies.observed[commonest]:,.0f} and expected in "
        f"{frequencies.expected['correlated_binomial'][commonest]:,.1f} under the correlated binomial."
    )
    axes: Spec = {
        "xaxis": count_axis(analysis, frequencies),
        "yaxis": units_axis(analysis, frequencies, rangemode="tozero"),
    }
    return chart(
        "counts",
        alt,
        [observed_bars(frequencies), *lines],
        height,
        bargap=0.15,
        annotations=axis_breaks(frequencies),
        **axes,
    )


def rootogram(analysis: Fitted) -> Chart:
    frequencies = analysis.frequencies
    feet, labels = frequencies.hanging_feet, class_labels(frequencies)
    expected = frequencies.expected["correlated_binomial"]
    bars = observed_bars(
        frequencies,
        name="Observed, hanging",
        y=np.sqrt(frequencies.observed),
        base=feet,
        customdata=[f"{label}: {seen:,.0f}" for label, seen in zip(labels, frequencies.observed, strict=True)],
        hovertemplate="Count %{customdata}",
    )
    hover = [f"{label}: {units:,.1f}" for label, units in zip(labels, expected, strict=True)]
    line = expected_line(
        "correlated_binomial", frequencies, np.sqrt(expected), customdata=hover, hovertemplate="Count %{customdata}"
    )
    worst = int(np.abs(feet).argmax())
    alt = (
        f"Observed frequencies hanging from the correlated binomial's. The largest gap is at count {labels[worst]}: "
        f"{frequencies.observed[worst]:,.0f} seen, {expected[worst]:,.1f} expected."
    )
    zero = {"zeroline": True, "zerolinecolor": NEUTRAL, "zerolinewidth": 2}
    axes: Spec = {
        "xaxis": count_axis(analysis, frequencies),
        "yaxis": axis(f"Number of {analysis.words.units} (square root)", **zero),
    }
    return chart("rootogram", alt, [bars, line], 340, bargap=0.15, annotations=axis_breaks(frequencies), **axes)
