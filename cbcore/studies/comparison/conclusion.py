"""A comparison in words: its answer, and then its tests."""

from math import isnan

from cbcore import text
from cbcore.design.design import Design
from cbcore.studies.comparison.answer import answer, at_end, without_control
from cbcore.studies.comparison.factorial import Term
from cbcore.studies.comparison.outcome import Family, Measure, Outcome, Plots


def conclusion(outcome: Outcome, measure: Measure, level: float, design: Design | None = None) -> list[str]:
    """The tests behind the answer. Whatever is said to differ has different letters in the table."""
    if outcome.reason:
        return [f"No test is possible. {outcome.reason}"]
    alpha, noun = 1 - level, design.group_noun if design else "group"
    tests = _factorial(outcome, measure, alpha) or [_overall(outcome, noun, alpha)]
    efficacy = _efficacy(outcome, design) if design and design.good else None
    return list(filter(None, (*tests, _sites(outcome, alpha), _reach(outcome, alpha, design), efficacy)))


def in_words(outcome: Outcome, plots: Plots) -> tuple[list[str], list[str]]:
    """The answer, and the whole conclusion, which opens with it."""
    about = outcome, plots.measure, plots.level, plots.design
    leading = answer(*about)
    return leading, leading if outcome.reason else leading + conclusion(*about)


def _overall(outcome: Outcome, noun: str, alpha: float) -> str:
    means, pairs, nouns = outcome.groups.means, outcome.groups.pairs, text.plural(noun)
    if len(means) == 2 and not isnan(pairs[0].p_value):
        # The letters' own P. The overall test would give a second one for the same comparison.
        verb = "differ" if pairs[0].differs else "do not clearly differ"
        return (
            f"The two {nouns} {verb} ({'exact test, ' * (outcome.method == 'exact')}{text.p_value(pairs[0].p_value)})."
        )
    test = ("exact test, " if outcome.method == "exact" else "") + text.p_value(outcome.p_value)
    if outcome.df:
        test = f"F({outcome.df[0]}, {outcome.df[1]}) = {text.number(outcome.f)}, {test}"
    differing = sum(pair.differs for pair in pairs)
    if outcome.p_value >= alpha and differing:
        return (
            f"The overall test finds no clear difference ({test}), but the comparison of pairs "
            f"separates {text.counted(differing, 'pair')}."
        )
    if outcome.p_value >= alpha:
        return f"There is no clear evidence that the {len(means)} {nouns} differ ({test})."
    if not differing:
        return f"The overall test points to a difference ({test}), but no two {nouns} are clearly apart."
    return f"The {nouns} differ ({test}), with {differing:,} of {len(pairs):,} pairs clearly apart."


def _factorial(outcome: Outcome, measure: Measure, alpha: float) -> list[str]:
    if not outcome.families:
        return []
    terms = [term for term in outcome.terms if not term.with_sites and not isnan(term.p_value)]
    interactions = [term for term in terms if len(term.factors) > 1]
    clear = [term for term in interactions if term.p_value < alpha]
    involved = {name for term in clear for name in term.factors}
    sentences = _flat(outcome)
    if clear:
        widest = max(clear, key=lambda term: (len(term.factors), -term.p_value))
        first, *others = map(text.quoted, widest.factors)
        sentences.append(
            f"The effect of {first} depends on {text.listed(others)} ({_test(widest)}), so each is compared with the "
            "other held fixed."
        )
    main = {term.factors[0]: term for term in terms if len(term.factors) == 1}
    for name in dict.fromkeys(family.factor for family in outcome.families if family.factor not in involved):
        own = [without_control(family, outcome.beside) for family in outcome.families if family.factor == name]
        sentences.append(_main_effect(main.get(name), own, measure, alpha))
    if interactions and not clear:
        sentences.append(f"There is no clear interaction ({_test(min(interactions, key=lambda term: term.p_value))}).")
    return sentences


def _flat(outcome: Outcome) -> list[str]:
    if not outcome.flat:
        return []
    levels = text.listed((f"{text.quoted(one.level)} is at {text.percent(one.share)}" for one in outcome.flat), 4)
    return [
        f"{levels} throughout, where nothing else can make a difference, so it is left out of the other factors' "
        "means and tests, and of any interaction."
    ]


def _test(term: Term) -> str:
    return text.p_value(term.p_value) + (", judged on the odds" if term.on_odds else "")


def _main_effect(term: Term | None, families: list[Family], measure: Measure, alpha: float) -> str:
    """The term has one variance for every plot and the letters do not, so they may disagree. The letters lead."""
    name, test = text.quoted(families[0].factor), f" ({_test(term)})" if term else ""
    is_clear = term is not None and term.p_value < alpha
    if not any(pair.differs for family in families for pair in family.pairs):
        if is_clear:
            return f"The test of {name} points to an effect{test}, but it sets no pair clearly apart."
        return f"There is no clear effect of {name}{test}."
    span = ""
    if len(families) == 1:
        low, high = (
            f"{text.listed(map(text.quoted, at_end(families[0], way)), 3)} ({measure.show_mean(end)})"
            for way, end in zip(("lower", "higher"), families[0].ends, strict=True)
        )
        span = f", from {low} to {high}" + (f" in {text.quoted(families[0].within)}" if families[0].within else "")
    if term and not is_clear:
        return f"Some pairs in {name} are clearly apart{span}, though its overall test falls short{test}."
    return f"There is a clear effect of {name}{test}{span}."


def _sites(outcome: Outcome, alpha: float) -> str | None:
    terms = [term for term in outcome.terms if term.with_sites and not isnan(term.p_value)]
    if not terms:
        return None
    term = min(terms, key=lambda term: term.p_value)
    change = f"the differences change with {text.quoted(term.factors[-1])} ({_test(term)})"
    if reversal := _reversal(outcome.by_site):
        return f"The ranking does not hold: {change}. {reversal}" if term.p_value < alpha else reversal
    if term.p_value >= alpha:
        return f"There is no clear sign that {change}, but that does not show that they stay the same."
    return f"The ranking may not hold: {change}, though no pair is clearly reversed."


def _reach(outcome: Outcome, alpha: float, design: Design | None) -> str | None:
    """How far a result from several sites carries."""
    if design is None or design.site is None:
        return None
    test, noun = outcome.across_sites, design.site_noun
    these = f"The letters are for these {text.counted(len(design.site), noun)} only"
    if test is None:
        return f"{these}."
    finding = "still points to a difference" if test.p_value < alpha else "finds no clear difference"
    return f"{these}; a test against the variation from {noun} to {noun} {finding} ({text.p_value(test.p_value)})."


def _reversal(sites: list[Family]) -> str | None:
    """A pair that is clearly one way round at one site, and clearly the other at another."""
    above: dict[tuple[str, str], str] = {}
    for site in sites:
        for pair in (pair for pair in site.pairs if pair.differs):
            high, low = (pair.first, pair.second) if pair.difference > 0 else (pair.second, pair.first)
            above[high, low] = site.within
            if (low, high) in above:
                names = map(text.quoted, (high, low, site.within, above[low, high]))
                return "{} is above {} in {}, but below it in {}.".format(*names)
    return None


def _efficacy(outcome: Outcome, design: Design) -> str | None:
    """Of the treatments that do most, if there is one control."""
    entries = outcome.versus_control
    helpful = [entry for entry in entries if entry.differs and entry.efficacy > 0]
    if not helpful or len({entry.control for entry in entries}) > 1:
        return None
    most = max(round(entry.efficacy, 9) for entry in helpful)
    best = sorted(entry.name for entry in helpful if round(entry.efficacy, 9) == most)
    names = text.listed(text.quoted(design.short_names.get(name, name)) for name in best)
    subject = f"{names} {'have' if best[1:] else 'has'}"
    return f"{subject} an efficacy of {text.percent(most)}, taking {outcome.good} as better."
