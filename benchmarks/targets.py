"""A measured ratio beside its target, as a row of a Markdown table."""

HEADER = "| Ratio | Measured | Result | Target |\n|---|---|---|---|"


def row(name: str, top: float, bottom: float, unit: str, target: str) -> str:
    ratio, bound = top / bottom, float(target[1:])
    met = ratio >= bound if target.startswith("≥") else ratio <= bound
    amounts = " / ".join(f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in (top, bottom))
    return f"| {name} | {amounts} {unit} | {ratio:.3g} | {target}{'' if met else ', **missed**'} |"
