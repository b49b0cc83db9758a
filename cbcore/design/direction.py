"""Whether more of what was counted is better, as far as its name says. The results never decide it."""

from cbcore.text import has_word

_HARM = r"""diseas\w* infe[ck]t\w* infest\w* damaged attacked symptomatic doentes? enferm\w* malades? krank\w* befall\w*
    rotten"""
# Deaths and survivors are in neither list: they are good or bad by whether they are the crop's or the pest's.
_GAIN = r"""germ(?!plas|oplas)\w* gekeimt\w* emerg\w* rooted enraizad\w* sprouted brotad\w* established viable healthy
    sadi[ao]s gesund\w* marketable"""
# A trial may aim to stop these germinating, or to infect them.
_PESTS = r"spores? \w+spores? conidi\w+ scleroti\w+ fung\w+ weeds? pests? insects? larvae? nematodes? cysts? aphids?"
_NEGATION = r"not non nao sin sem nicht pas un\w+"
ASSUMED = "higher"  # what is counted is the success


def good_of(count: str) -> str | None:
    is_harm, is_gain = has_word(_HARM, count), has_word(_GAIN, count)
    if has_word(f"{_NEGATION} {_PESTS}", count) or is_harm == is_gain:
        return None
    return "lower" if is_harm else "higher"
