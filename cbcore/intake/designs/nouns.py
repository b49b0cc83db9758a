"""What a file calls its units, trials and successes."""

import re
from collections.abc import Iterable

from cbcore.intake.meaning.column_names import Kind, kind_of, words_of
from cbcore.text import Words, plural, quoted

_UNITS = "plot tray pot dish plate box cage tube jar vial tank bag flask cell well quadrat shoot vine tree sample"
_IN_FIELDS = "quadrat shoot vine tree"
_ANIMALS = "egg larva insect adult animal"
_TRIALS = f"seed seedling plant tree leaf fruit tuber cutting root spore {_ANIMALS}"
_SEEDS = re.compile(r"germ(?!plas|oplas)\w*|sown|sowed|semead\w+|sembrad\w+|sementes|semillas|graines|samen|gekeimt")
_OUTCOMES = {
    r"germ|germinated|germination|germinad[ao]s|germees|gekeimt": "germinated",
    r"emerged|emergence": "emerged",
    r"rooted": "rooted",
    r"dead|died|deaths?|mortality": "died",
    r"survived|survivors|surviving": "survived",
    r"disease": "were diseased",
}
_STATES = "alive diseased infected infested damaged killed selected viable healthy affected"
_LONGEST_QUOTED = 40  # a longer heading would swamp the sentences that quote it


def plain_words(count: str) -> Words:
    says_what = kind_of(count) in (Kind.OUTCOME, Kind.FAILURES) and len(count) <= _LONGEST_QUOTED
    return Words(outcome=f"were counted as {quoted(count)}") if says_what else Words()


def own_words(count: str, trials: str | None, labels: Iterable[str], default_unit: str) -> Words:
    """`labels` are the columns that tell one unit from the next, smallest first."""
    said = words_of(count) + words_of(trials or "")
    trial = _noun(_TRIALS, said) or ("seed" if any(map(_SEEDS.fullmatch, said)) else Words.trial)
    unit = unit_noun(labels) or default_unit
    rest = [word for word in words_of(count) if not _noun(_TRIALS, [word]) and word not in ("n", "no", "number", "of")]
    outcome = plain_words(count).outcome
    if len(rest) == 1 and kind_of(count) is kind_of(rest[0]):
        known = _OUTCOMES | {state: f"were {state}" for state in _STATES.split()}
        outcome = next((phrase for pattern, phrase in known.items() if re.fullmatch(pattern, rest[0])), outcome)
    return Words(unit if unit != trial else default_unit, trial, outcome)


def unit_noun(labels: Iterable[str]) -> str | None:
    return next(filter(None, (_noun(_UNITS, words_of(name)) for name in labels)), None)


def replicate_noun(words: Words, in_blocks: bool) -> str:
    """For a file that does not name its replicates. Blocks suggest a field, unless the counts are a laboratory's."""
    in_laboratory = words.outcome == "germinated" or words.trial in _ANIMALS.split()
    return "plot" if words.unit in _IN_FIELDS.split() or (in_blocks and not in_laboratory) else "replicate"


def _noun(nouns: str, words: list[str]) -> str | None:
    return next((noun for noun in nouns.split() if noun in words or plural(noun) in words), None)
