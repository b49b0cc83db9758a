"""A study as HTML: a report in one file that opens offline and prints well, and a notebook's view."""

from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files
from itertools import groupby
from string import Template

from cbcore.charts.look import Chart, config
from cbcore.report.shown.parts import Finding, Part, Picture, Prose, Section, Text
from cbcore.report.shown.sheet import Cell, Sheet
from cbcore.report.study import Study
from cbcore.version import __version__

_MOST_ROWS, _MOST_NOTEBOOK_ROWS = 500, 30


def report(study: Study) -> str:
    """Detail is folded, and prints only if it has been opened."""
    from plotly.offline import get_plotlyjs

    body = [
        *_heading(study),
        *(_tag("p", f"Doubt about the reading: {doubt}", "verdict warns") for doubt in study.open_doubts),
    ]
    parts = list(study.sections())
    first = next(part for part in parts if isinstance(part, Section))
    for part in parts:
        if isinstance(part, Section) and part is not first and not part.folded:
            body.append(_tag("h2", part.title))
        body += _rendered([part])
    body.append(_tag("footer", f"cbcore {__version__}, seed {study.analysis.seed}"))
    template = Template(files("cbcore.report.formats").joinpath("template.html").read_text("utf-8"))
    return template.substitute(title=escape(study.title), body="\n".join(body), plotly=get_plotlyjs())


def notebook_view(study: Study) -> str:
    """The answer and the leading table, with their cautions."""
    lines = [
        _tag("p", f"{study.name}: {study.dataset.design.description}"),
        *(f"<p>{_tag('strong', line)}</p>" for line in study.answer.split("\n")),
    ]
    lines += [_table(table.first(_MOST_NOTEBOOK_ROWS)) for table in study.leading_tables()]
    return "".join([*lines, *(_tag("p", one) for one in (*study.cautions, *study.dataset.remarks()))])


def _heading(study: Study) -> list[str]:
    source = f"{study.name}: " if study.dataset.title else ""
    return [_tag("h1", study.title), _tag("p", source + study.dataset.design.description, "quiet")]


def _rendered(parts: Iterable[Part]) -> Iterator[str]:
    """Charts that follow each other stand side by side."""
    for are_pictures, run in groupby(parts, lambda part: isinstance(part, Picture)):
        shown = list(map(_part, run))
        yield from [f'<div class="row">{"".join(shown)}</div>'] if are_pictures and len(shown) > 1 else shown


def _part(part: Part) -> str:
    match part:
        case Finding():
            return _tag("p", part.text, "verdict warns" if part.warns else "verdict")
        case Prose():
            return _tag("p", part.text, "" if isinstance(part, Text) else "quiet")
        case Sheet():
            return _table(part.first(_MOST_ROWS))
        case Picture():
            return _figure((part.draw_for_print or part.draw)())
    inside = "\n".join(_rendered(part.parts()))
    return f"<details>{_tag('summary', part.title)}{inside}</details>" if part.folded and inside else inside


def _tag(name: str, content: str, style: str = "") -> str:
    """All text enters the page through here or `_figure`, and is escaped."""
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{escape(content)}</{name}>"


def _table(sheet: Sheet) -> str:
    head = "".join(_tag("th", name) for name in sheet.columns)
    rows, body = [f"<tr>{''.join(map(_cell, row))}</tr>" for row in sheet.rows], len(sheet.rows) - sheet.summary_rows
    bodies = "".join(f"<tbody>{''.join(some)}</tbody>" for some in (rows[:body], rows[body:]) if some)
    table = f"<table>{_tag('caption', sheet.title)}<thead><tr>{head}</tr></thead>{bodies}</table>"
    return table + (_tag("p", sheet.foot, "quiet") if sheet.foot else "")


def _cell(cell: Cell) -> str:
    return _tag("td", str(cell), "" if isinstance(cell, str) else "number")


def _figure(chart: Chart) -> str:
    from plotly.io.json import to_json_plotly

    spec = to_json_plotly(chart.figure.to_dict() | {"config": config(chart.name)})
    # Every < is escaped, so that no label can close the script element.
    data = spec.replace("<", "\\u003c")
    plot = f'<div class="chart" role="group" aria-label="{escape(chart.alt)}"></div>'
    return f'<figure>{plot}<script type="application/json">{data}</script></figure>'
