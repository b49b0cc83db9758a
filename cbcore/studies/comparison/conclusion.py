"""A comparison in words."""

from math import isnan

from cbcore import text
from cbcore.studies.comparison.factorial import Term
from cbcore.studies.comparison.outcome import Family, Measure, Outcome


def conclusion(outcome: Outcome, measure: Measure, level: float) -> list[str]:
    if outcome.reason:
        return [f"No test is possible. {outcome.reason}"]
    alpha = 1 - level
    main = _factorial(outcome, measure, alpha) if outcome.families else [_groups(outcome, measure, alpha)]
    sites = _sites(outcome, alpha)
    # Where the sites disagree, that matters more than the average over them.
    disagree = any(term.with_sites and term.p_value < alpha for term in outcome.terms)
    return list(filter(None, (*([sites, *main] if disagree else [*main, sites]), _control(outcome))))


def _ends(family: Family, measure: Measure) -> tuple[str, str]:
    """The highest and the lowest, with their means."""
    low, high = (extreme(family.means, key=lambda one: one.mean) for extreme in (min, max))
    places = 0 if high.mean - low.mean > 0.05 else 2
    highest, lowest = (f"{text.quoted(one.name)} ({measure.show(one.mean, places)})" for one in (high, low))
    return highest, lowest


def _groups(outcome: Outcome, measure: Measure, alpha: float) -> str:
    means, pairs = outcome.groups.means, outcome.groups.pairs
    test = "exact test on the plots, " * (outcome.method == "exact") + text.p_value(outcome.p_value)
    if outcome.df:
        test = f"F({outcome.df[0]}, {outcome.df[1]}) = {text.number(outcome.f)}, {test}"
    (high, low), differing = _ends(outcome.groups, measure), sum(pair.differs for pair in pairs)
    if outcome.p_value >= alpha and differing:
        weighs = ", which weighs a plot by what it holds," if outcome.method == "scaled" else ""
        return (
            f"The overall test finds no clear difference ({test}), but the comparison of pairs{weighs} "
            f"separates {text.counted(differing, 'pair')}: {high} has the highest mean and {low} the lowest."
        )
    if outcome.p_value >= alpha:
        return f"There is no clear evidence that the {len(means)} groups differ ({test})."
    if len(means) == 2:
        doubt = "" if differing else " The comparison behind the letters falls just short of telling them apart."
        return f"The two groups differ ({test}): {high} has a higher mean than {low}.{doubt}"
    which = f"{differing:,} of {len(pairs):,} pairs clearly apart" if differing else "no single pair clearly apart"
    return f"The groups differ ({test}): {high} has the highest mean and {low} the lowest, with {which}."


def _factorial(outcome: Outcome, measure: Measure, alpha: float) -> list[str]:
    terms = [term for term in outcome.terms if not term.with_sites and not isnan(term.p_value)]
    interactions = [term for term in terms if len(term.factors) > 1]
    clear = [term for term in interactions if term.p_value < alpha]
    involved = {name for term in clear for name in term.factors}
    overall = {family.factor: family for family in outcome.families if not family.within}
    sentences = []
    if clear:
        widest = max(clear, key=lambda term: (len(term.factors), -term.p_value))
        first, *others = map(text.quoted, widest.factors)
        high, low = _ends(outcome.groups, measure)
        sentences += [
            f"The effect of {first} depends on {text.listed(others)} ({_test(widest)}), so each is compared within the "
            "levels of the other.",
            f"{high} has the highest mean and {low} the lowest.",
        ]
    for term in terms:
        if len(term.factors) == 1 and term.factors[0] not in involved:
            sentences.append(_main_effect(term, overall.get(term.factors[0]), measure, alpha))
    if interactions and not clear:
        sentences.append(f"There is no clear interaction ({_test(min(interactions, key=lambda term: term.p_value))}).")
    return sentences or [_groups(outcome, measure, alpha)]


def _test(term: Term) -> str:
    return text.p_value(term.p_value) + ", judged on the odds" * term.on_odds


def _main_effect(term: Term, family: Family | None, measure: Measure, alpha: float) -> str:
    name = text.quoted(term.factors[0])
    if term.p_value >= alpha:
        return f"There is no clear effect of {name} ({_test(term)})."
    if family is None:
        return f"The levels of {name} differ ({_test(term)})."
    high, low = _ends(family, measure)
    return f"The levels of {name} differ ({_test(term)}), from {low} to {high}."


def _sites(outcome: Outcome, alpha: float) -> str | None:
    terms = [term for term in outcome.terms if term.with_sites and not isnan(term.p_value)]
    if not terms:
        return None
    term = min(terms, key=lambda term: term.p_value)
    where = text.quoted(term.factors[-1])
    if term.p_value >= alpha:
        return f"The ranking holds across {where}: there is no clear sign that the differences change ({_test(term)})."
    change = f"the differences change with {where} ({_test(term)})"
    if reversal := _reversal(outcome.by_site):
        return f"The ranking does not hold: {change}. {reversal}"
    rankings = {tuple(one.name for one in sorted(site.means, key=lambda one: one.mean)) for site in outcome.by_site}
    if len(rankings) == 1 and len(outcome.by_site) > 1:
        return f"The ranking holds, although {change}."
    return f"The ranking may not hold: {change}, though no pair is clearly reversed."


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


def _control(outcome: Outcome) -> str | None:
    entries = outcome.versus_control
    if len({entry.control for entry in entries}) != 1:
        return None  # with a control at each level of another factor, that factor's own sentence says more
    against = f"the control, {text.quoted(entries[0].control)}"
    differing = [entry for entry in entries if entry.differs]
    if len(entries) == 1:
        sentence = f"{text.quoted(entries[0].name)} {'clearly differs' if differing else 'does not clearly differ'}"
    else:
        verb = "differs" if len(differing) == 1 else "differ"
        sentence = f"{len(differing) or 'None'} of {len(entries)} treatments clearly {verb}"
    best = max((entry for entry in differing if entry.efficacy > 0), key=lambda entry: entry.efficacy, default=None)
    if best is None:
        return f"{sentence} from {against}."
    efficacy = f"{text.quoted(best.name)} has an efficacy of {text.percent(best.efficacy)}"
    return f"{sentence} from {against}; {efficacy}, taking {outcome.good} as better."
