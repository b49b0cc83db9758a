"""The `cbcore fit` command that repeats a reading."""

from cbcore.intake.column_roles import named_in
from cbcore.intake.dataset import Dataset
from cbcore.intake.flags import for_any_shell
from cbcore.intake.source import Request
from cbcore.spec.roles import ANALYSIS_OPTIONS, FLAGGED, READING_OPTIONS

_LEAST_RANGE = 4


def command_for(file: str, request: Request, dataset: Dataset) -> str:
    """Every role is written out, so that nothing is left to a guess. Corrections to cells have no flag."""
    roles, design = dataset.roles.as_given(), dataset.design
    flags: list[tuple[str, list[str]]] = []

    def add(flag: str, *values: object) -> None:
        if values and values[0] is not None:
            flags.append((flag, [str(value) for value in values]))

    add("sheet", request.sheet or None)
    add("shape", None if request.shape == "auto" else request.shape)
    add("header_line", request.header_line)
    add("drop_lines", *request.drop_lines)
    for column, labels in request.keep.items():
        for label in labels:
            add("keep", f"{column}={label}")
    headings = [column.name for column in dataset.columns]
    for flag, role in FLAGGED.items():
        names = named_in(roles, role.setting)
        add(flag, *(_as_range(names, headings) if flag in ("dates", "stack") else names))
    control = design.control or ("" if "control" in request.unused else None)
    for option in ("n", *READING_OPTIONS, *ANALYSIS_OPTIONS):
        add(option, control if option == "control" else getattr(roles, option))

    words = ["cbcore", "fit", f"./{file}" if file.startswith("-") else file]
    for flag, values in flags:
        option = f"--{flag.replace('_', '-')}"
        # Unless it is joined to its flag, a value that starts with a dash passes for one, and an empty one is lost.
        is_dashed = any(value[:1] in "-" for value in values)
        words += [f"{option}={value}" for value in values] if is_dashed else [option, *values]
    if roles.percent is not None:
        words.append("--percent" if roles.percent else "--no-percent")
    return for_any_shell(words if len(headings) == 1 else [*words, "--no-guess"])


def design_flags(dataset: Dataset) -> str:
    """Those that confirm the treatments, and the blocks and sites that naming them would otherwise drop."""
    names = {flag: named_in(dataset.roles, FLAGGED[flag].setting) for flag in ("group", "block", "replicate", "site")}
    return for_any_shell([word for flag, own in names.items() if own for word in (f"--{flag}", *own)])


def _as_range(names: tuple[str, ...], headings: list[str]) -> tuple[str, ...]:
    if len(names) < _LEAST_RANGE or names[0] not in headings:
        return names
    first = headings.index(names[0])
    return (f"{names[0]}..{names[-1]}",) if tuple(headings[first : first + len(names)]) == names else names
