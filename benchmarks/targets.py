"""Measurements beside their targets, as Markdown tables."""

from collections.abc import Sequence

HEADER = "| Ratio | Measured | Result | Target |\n|---|---|---|---|"


def row(name: str, top: float, bottom: float, unit: str, target: str) -> str:
    ratio = top / bottom
    amounts = " / ".join(f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in (top, bottom))
    return f"| {name} | {amounts} {unit} | {ratio:.3g} | {target}{'' if _meets(ratio, target) else ', **missed**'} |"


def _meets(value: float, target: str) -> bool:
    return value >= float(target[1:]) if target.startswith("≥") else value <= float(target[1:])


def marked(rate: float, target: str | None = None) -> str:
    """As a percentage, in bold if it misses the target."""
    return f"{100 * rate:.1f}" if target is None or _meets(round(100 * rate, 1), target) else f"**{100 * rate:.1f}**"


def table(corner: str, columns: Sequence[str], rows: Sequence[object], cells: Sequence[str]) -> str:
    width = len(columns)
    lines = [[corner, *columns], ["---"] * (width + 1)]
    lines += [[str(name), *cells[at * width : (at + 1) * width]] for at, name in enumerate(rows)]
    return "\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines)
