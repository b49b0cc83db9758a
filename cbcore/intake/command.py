"""A reading with every guess written out, and the `cbcore fit` command that repeats it."""

from dataclasses import replace
from typing import Any

from cbcore.intake.dataset import Dataset
from cbcore.spec.flags import NO_GUESS, for_any_shell, words_of_flags
from cbcore.spec.spec import OPTIONS, Spec

_LEAST_RANGE = 4


def as_read(dataset: Dataset) -> Spec:
    """It leaves nothing to a guess. A bare list has nothing to guess."""
    spec = dataset.roles.as_given()
    unused = spec.unused | NO_GUESS if len(dataset.columns) > 1 else spec.unused
    return replace(spec, control=dataset.design.control, unused=unused)


def command_for(file: str, spec: Spec, dataset: Dataset) -> str:
    spec, headings = spec.with_reading(as_read(dataset)), [column.name for column in dataset.columns]
    idle = () if dataset.design.doses else (row for row in OPTIONS.values() if row.topic == "dose_response")
    ranges: dict[str, Any] = {name: _as_range(spec.named_in(name), headings) for name in ("dates", "stack")}
    spec = replace(spec, **{row.name: row.default for row in idle} | ranges)
    return for_any_shell(["cbcore", "fit", f"./{file}" if file.startswith("-") else file, *words_of_flags(spec)])


def design_flags(dataset: Dataset) -> str:
    """Those that confirm the treatments, and the blocks and sites that naming them would otherwise drop."""
    design = {name: getattr(dataset.roles, name) for name in ("groups", "block", "row", "column", "replicate", "sites")}
    return for_any_shell(words_of_flags(Spec(**design)))


def _as_range(names: tuple[str, ...], headings: list[str]) -> tuple[str, ...]:
    if len(names) < _LEAST_RANGE or names[0] not in headings:
        return names
    first = headings.index(names[0])
    return (f"{names[0]}..{names[-1]}",) if tuple(headings[first : first + len(names)]) == names else names
