"""What a column's name says it holds, in English, Portuguese, Spanish, French and German."""

import re
from enum import Enum, auto

from cbcore.design.controls import CONTROL_WORDS
from cbcore.text import has_word, words_of

_LONGEST_FILLER = 3  # letters, as in "per" or "of"


class Kind(Enum):
    PROPORTION = auto()
    OTHER = auto()  # a measurement, date or remark
    FAILURES = auto()
    OUTCOME = auto()  # says what was counted: germinated, diseased
    FREQUENCY = auto()
    UNITS = auto()  # "plots": a frequency, or the plots' numbers
    TRIALS = auto()
    THINGS = auto()  # "seeds": the trials, or the count
    BLOCK = auto()
    TREATMENT = auto()
    CONTEXT = auto()  # year, site
    UNIT = auto()
    POSITION = auto()  # an identifier that is not the unit
    COUNT = auto()
    LETTER = auto()  # y, r, i: a count if nothing else is


DESIGN_KINDS = (Kind.BLOCK, Kind.TREATMENT, Kind.CONTEXT, Kind.UNIT)

_ALIVE = r"surviv\w* sobreviv\w* uberleb\w* alive live living viv[ao]s vivante?s lebend\w*"
_DEAD = r"dead deaths? died killed mort[aoe]?s muert[ao]s tote abgestorben\w*"
_PLOT = "plot parcela parcelle parzelle placette"
_OUTCOME = rf"""germ(?!plas|oplas)\w* gekeimt\w* keimling\w* keimung diseas\w* infe[ck]t\w* infiziert\w* infest\w*
    emerg\w* aufgelaufen\w* levee?s select\w* selec+ion\w* ausgewahlt\w* suc+ess?\w* exitos? erfolg\w* reussi\w*
    doentes? enferm\w* malades? krank\w* erkrankt\w* befall\w* sick {_ALIVE}
    positi\w*v\w* positifs? affected afec?tad\w* atteint\w* attacked atacad\w* damaged
    symptomatic sprouted brotad\w* rooted enraizad\w* established seedlings plantulas viable events cases yes"""
_CONDITIONS = r"""temp temperatur\w* light photoperiod salinity nacl peg depth storage priming stratification
    scarification irrigation fertili[sz]\w+ nitrogen inoculum"""
_NEGATION = "not non nao no sin sem nicht pas"

# The first kind with a matching word wins, so "diseased plants per plot" is an outcome.
_WORDS = {
    Kind.PROPORTION: r"% pct perc\w* porcent\w* pourcent\w* prozent\w* prop propor\w* ratio anteil rate taxa tasa taux "
    r"incid[eê]nc\w* inzidenz",
    Kind.OTHER: r"""date data fecha datum days? dias? jours? tage? time height altura hauteur hohe yield weights? peso
        poids gewicht length area severity score notes? notas? comments? remarks? temp\w* lat lon mean""",
    Kind.FAILURES: rf"""fail\w* fracas+os? falhas fallos echecs? misserfolg\w* healthy sadi[ao]s san[ao]s saine?s?
        gesund\w* {_DEAD} negati\w*v\w* rejected
        (un|non|not)({"|".join(_OUTCOME.split())})""",
    Kind.OUTCOME: _OUTCOME,
    Kind.FREQUENCY: r"freq\w* frecuencias? haufigkeit\w* haeufigkeit\w* effectifs?",
    Kind.UNITS: "plots pots trays units quadrats parcelas vasos macetas unidades parcelles placettes parzellen topfe",
    Kind.TRIALS: r"""tota[lu]\w* tot gesamt\w* insgesamt trials ensaios ensayos essais versuche sown sowed planted
        exposed examined assessed tested sampled inspected semead[ao]s sembrad[ao]s plantad[ao]s avaliad[ao]s
        evaluad[ao]s semee?s (aus)?gesa\w*t\w* untersucht\w* denominator ntrials ntotal outof""",
    Kind.THINGS: """plants seeds trees leaves fruits plantas sementes semillas arvores arboles plantes graines
        semences arbres pflanzen samen baume stand larvae insects""",
    Kind.BLOCK: r"blocks? blk bk bloco blocs? bloque reps? replica\w* repet\w* wiederholung wdh",
    Kind.TREATMENT: rf"""treat\w* trt trat\w* traitement behandlung variante groups? grupo groupe gruppe variety
        variedade? variete sorte cultivar gen genot\w* germo?plas\w* dose dosis species especie espece
        {CONTROL_WORDS} lote? seedlot accession strain isolate population fac factor fator conc concentra\w+
        fungicide insecticide herbicide entry hybrid clone tmt prue?fglied vg cepa system sistema""",
    Kind.CONTEXT: """years? yr ano annee jahr season safra site sitio local location lieu ort standort field farm trial
        experiment run ensaio ensayo essai versuch""",
    Kind.UNIT: rf"""{_PLOT} pot tray unit quadrat plate dish petri petridish cluster cage tube jar vial tank box bag
        cell well flask vaso maceta bandeja placa gerbox unidade? boite unite topf schale einheit""",
    Kind.POSITION: """id rownames? index code no nr obs row col column line linha fila ligne reihe sample amostra
        muestra echantillon probe plant planta plante pflanze seed semente semilla graine tree vine shoot leaf
        subsample branch ramo rama rameau zweig arvore arbol arbre baum""",
    Kind.COUNT: """counts? final contagem conteo recuento comptage compte nombre anzahl number numero quantidade
        cantidad""",
}
_PATTERNS = {kind: re.compile("|".join(words.split())) for kind, words in _WORDS.items()}
_WHOLE_NAMES = {
    **dict.fromkeys(("n", "size", "sample size", "cluster size", "out of", "tamanho", "tamano", "taille"), Kind.TRIALS),
    **dict.fromkeys(("plant count", "seed count"), Kind.THINGS),
    **dict.fromkeys(("y", "x", "r", "i", "k"), Kind.LETTER),
    "f": Kind.FREQUENCY,
}
SUM_WORDS = r"(sub ?)?tota(l|ls|is|les|le|ux)|sum|soma|suma|somme|summe|gesamt\w*|insgesamt"
DOSE_WORDS = r"m[ií]n(imum|imo)?|m[aá]x(imum|imo)?|massimo|sem"  # summaries that may also name a dose
MEAN_WORDS = r"means?|average|avg|m[eé]dia|promedio|moyenne|mittel\w*|median"
SUMMARY_WORDS = (
    rf"{SUM_WORDS}|{DOSE_WORDS}|{MEAN_WORDS}|overall"
    r"|σ|sd|st(d|andard)? ?(dev|err)\w*|desvio padr[aã]o|[eé]cart.type|se|sed|cv|lsd|hsd|dms|ppds|variance"
    r"|summary|resumo|resumen|r[eé]sum[eé]|zusammenfassung"
)
_TIME_UNITS = {
    "hour": r"h hs hrs? hours? horas? heures? stunden? hai hpi hat",
    "day": r"d days? dias? jours? tage? dai dap das dat dae daa dpi dag doy",
    "week": r"w wks? weeks? semanas? semaines? wochen? wap wat wai",
    "month": r"months? mes meses mois monate?",
    "": r"""t date data fecha datum times? tempo tiempo temps zeit timepoint assessment evaluation avaliacao evaluacion
        census visit gs bbch""",
}
# Words that leave a time a date of assessment. With any other, as in "days of storage", it may be a treatment.
_OF_ASSESSMENT = """of after post since the no nr number obs observation observed count counted counting scoring
    scored reading recorded rating sampling sample sowing planting inoculation de da do del apos despues apres nach
    semeadura siembra contagem conteo point elapsed julian end af aft"""


def kind_of(name: str) -> Kind | None:
    words = words_of(name)
    if kind := _WHOLE_NAMES.get(" ".join(words)):
        return kind
    kind = next((kind for kind, pattern in _PATTERNS.items() if any(map(pattern.fullmatch, words))), None)
    if kind is Kind.UNIT and {"type", "size"} & set(words):
        return None  # "pot size" is a treatment
    if kind is Kind.OUTCOME and _negated(words):
        return Kind.FAILURES
    return kind


def is_alive(name: str) -> bool:
    return has_word(_ALIVE, name) and kind_of(name) is Kind.OUTCOME


def is_dead(name: str) -> bool:
    return (has_word(_DEAD, name) and kind_of(name) is Kind.FAILURES) or words_of(name) == ["tot"]


def is_for_good(name: str) -> bool:
    """Whether what is counted cannot be undone, so that its totals cannot fall."""
    return is_dead(name) or (kind_of(name) is Kind.OUTCOME and has_word(r"germ\w* gekeimt\w* emerg\w* hatched", name))


def is_dose(name: str) -> bool:
    return says_dose(name) or has_word("rate", name)


def says_dose(name: str) -> bool:
    """A dose or a concentration, as an assay has. A rate may as well be of fertiliser or seed."""
    return has_word(r"(l|l[gn]|log\d*)?doses? \w*conc dosis dosage dosagem concentra\w+ konzentration ppm", name)


def is_repeated(name: str) -> bool:
    """As the second of two columns with one heading is named."""
    return bool(re.search(r" \(\d+\)$", name))


def is_remark(name: str) -> bool:
    return has_word(r"notes? notas? comments? remarks? observa[ct]\w* bemerkung\w*", name)


def is_rating(name: str) -> bool:
    return has_word(r"ratings? scores? scale grade severity index notas? escala indice echelle \w*bonitur\w*", name)


def is_temperature(name: str) -> bool:
    return words_of(name) in (["temp"], ["temperature"])


def is_condition(name: str) -> bool:
    """What an experimenter sets at a few levels, though it may also be measured."""
    return name == "N" or is_sowing_time(name) or has_word(_CONDITIONS, name)


def is_never(label: str) -> bool:
    """In a column of dates, the label of those to which it never happened."""
    return bool(re.fullmatch(r"\+?inf(inity)?|∞|never|censored|alive|survivors|(un|not |non.?)germ\w*", label.lower()))


def says_percent(name: str) -> bool:
    return has_word(r"% pct percent\w* perc porcent\w* pourcent\w* prozent\w*", name)


def is_strength(label: str) -> bool:
    return has_word(r"low\w* medium mid high\w* half full double quarter bai?x?j?a media alta", label)


def is_control(label: str) -> bool:
    return has_word(CONTROL_WORDS, label)


def is_block(name: str) -> bool:
    return kind_of(name) is Kind.BLOCK and has_word(r"bl\w+ bk wieder\w+ wdh", name)


def is_plot(name: str) -> bool:
    return kind_of(name) is Kind.UNIT and has_word(_PLOT, name) and not has_word("sub", name)


def is_subplot(name: str) -> bool:
    return has_word(r"sub(plot|parcela)? split(plot)? chica pequena sous", name)


def is_main_plot(name: str) -> bool:
    return has_word("mainplot wholeplot", name) or (is_plot(name) and has_word("main whole principal grande", name))


def is_stand(name: str) -> bool:
    """A large plant or a quadrat, which may hold several samples."""
    return has_word("tree vine quadrat plant planta plante pflanze arvore arbol arbre baum", name)


def is_quadrat(name: str) -> bool:
    return has_word("quadrat", name)


def is_grid_line(name: str) -> bool:
    return has_word("row col column linha fila ligne reihe x y", name)


def time_unit(text: str) -> str:
    return next((unit for unit, words in _TIME_UNITS.items() if has_word(words, text)), "")


def is_time(name: str) -> bool:
    """A single letter, such as d or t, counts only where it is the whole name or follows what was counted."""
    words = words_of(name)
    lone = [word for word in words if len(word) > 1 or all(w == word or kind_of(w) is Kind.OUTCOME for w in words)]
    return has_word(" ".join(_TIME_UNITS.values()), " ".join(lone))


def is_sowing_time(name: str) -> bool:
    """A sowing date is a treatment, though days after sowing are not."""
    return (
        has_word("sowing planting semeadura plantio siembra semis", name)
        and has_word("date data fecha time epoca", name)
        and not _is_since(name)
    )


def _is_since(name: str) -> bool:
    return has_word("after post since from apos despues apres", name)


def is_plain_time(name: str) -> bool:
    words = words_of(name)
    if has_word("sowing planting inoculation semeadura siembra", name) and not _is_since(name):
        return False
    known = f"{' '.join(_TIME_UNITS.values())} {_OF_ASSESSMENT} {_OUTCOME} {_DEAD}"
    return is_time(name) and all(has_word(known, word) for word in words)


def is_qualified(name: str) -> bool:
    """Whether a name has a word of its own beside the known ones, as 'total tubers' and 'spray frequency' do."""
    return any(len(word) > _LONGEST_FILLER and kind_of(word) is None for word in words_of(name))


def _negated(words: list[str]) -> bool:
    # "No germinadas" is Spanish for not germinated, but "No. germinated" is English for a number.
    spanish = any(word.endswith(("ada", "ado", "adas", "ados", "mas", "mos")) for word in words)
    return any(word in _NEGATION.split() and (word != "no" or spanish) for word in words)


def is_summary_label(text: str) -> bool:
    """'Total', 'Grand total' or 'Mean', and nothing more."""
    return bool(re.fullmatch(rf"(grand )?({SUMMARY_WORDS})( geral| general)?", " ".join(words_of(text))))
