"""Whether more of what was counted is better, as far as its name says. The results never decide it."""

import re

from cbcore.text import folded

_HARM = r"""diseas\w* infe[ck]t\w* infest\w* damaged attacked symptomatic doentes? enferm\w* malades? krank\w* befall\w*
    rotten"""
# Deaths and survivors are in neither list: they are good or bad by whether they are the crop's or the pest's.
_GAIN = r"""germ(?!plas|oplas)\w* gekeimt\w* emerg\w* rooted enraizad\w* sprouted brotad\w* established viable healthy
    sadi[ao]s gesund\w* marketable"""
_NEGATION = r"not non nao sin sem nicht pas un\w+"
ASSUMED = "higher"  # what is counted is the success


def good_of(count: str) -> str | None:
    words = re.findall(r"[^\W\d_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", count[:200])))

    def has(patterns: str) -> bool:
        return any(re.fullmatch("|".join(patterns.split()), word) for word in words)

    if has(_NEGATION) or has(_HARM) == has(_GAIN):
        return None
    return "lower" if has(_HARM) else "higher"
