"""Whether more of what was counted is better, as far as its name says. The results never decide it."""

import re

from cbcore.text import has_word, words_of

_HARM = r"""diseased? infected infections? infested infestation infec?tad[ao]s? infectee?s infiziert(e|en)? damaged
    attacked symptomatic doentes? enferm[ao]s? malades? krank(e|en)? befall(en|ene)? rotten"""
# Deaths and survivors are in neither list: they are good or bad by whether they are the crop's or the pest's.
_GAIN = r"""germ germinat(ed|ion) germinad[ao]s? germinacao germinacion germee?s gekeimte? emerged emergence
    emergid[ao]s? emergencia rooted enraizad[ao]s? sprouted brotad[ao]s? established viable healthy sadi[ao]s gesunde?
    marketable"""
# These leave the direction as it is. Any other word may turn it round, as 'free', 'without' and 'spores' do.
_NEUTRAL = r"""n nr nb num number count total of per plot final new cum cumulative % pct percent percentage incidence
    d days? dias? weeks? dai dap das at numero de nombre anzahl plants? seeds? seedlings? leaf leaves fruits? tubers?
    cuttings? trees? roots? stems? shoots? heads? ears? pods? plantas plantulas sementes semillas folhas hojas frutos
    plantes graines feuilles pflanzen samen blatter"""
# "No. diseased" is their number, and "no disease" their opposite.
_NUMBER_SIGN = re.compile(r"\bn(o\.|[o°º] of\b|[°º])", re.IGNORECASE)
ASSUMED = "higher"  # what is counted is the success


def good_of(count: str) -> str | None:
    """None unless every word of the heading is known."""
    name = _NUMBER_SIGN.sub(" ", count)
    is_harm, is_gain = has_word(_HARM, name), has_word(_GAIN, name)
    if is_harm == is_gain or not all(has_word(f"{_HARM} {_GAIN} {_NEUTRAL}", word) for word in words_of(name)):
        return None
    return "lower" if is_harm else "higher"
