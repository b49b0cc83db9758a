"""What a column's name says it holds, in English, Portuguese, Spanish, French and German."""

import re
from enum import Enum, auto

from cbcore.intake.meaning.cell_text import folded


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

_OUTCOME = r"""germ(?!plas|oplas)\w* gekeimt\w* keimling\w* keimung diseas\w* infe[ck]t\w* infiziert\w* infest\w*
    emerg\w* aufgelaufen\w* levee?s select\w* selec+ion\w* ausgewahlt\w* suc+ess?\w* exitos? erfolg\w* reussi\w*
    doentes? enferm\w* malades? krank\w* erkrankt\w* befall\w* sick surviv\w* sobreviv\w* uberleb\w* alive living
    viv[ao]s vivante?s lebend\w* positi\w*v\w* positifs? affected afec?tad\w* atteint\w* attacked atacad\w* damaged
    symptomatic sprouted brotad\w* rooted enraizad\w* established seedlings plantulas viable events cases yes"""
_NEGATION = "not non nao no sin sem nicht pas"

# The first kind with a matching word wins, so "diseased plants per plot" is an outcome.
_WORDS = {
    Kind.PROPORTION: r"% pct perc\w* porcent\w* pourcent\w* prozent\w* prop propor\w* ratio anteil rate taxa tasa taux "
    r"incid[eê]nc\w* inzidenz",
    Kind.OTHER: r"""date data fecha datum days? dias? jours? tage? time height altura hauteur hohe yield weights? peso
        poids gewicht length area severity score notes? notas? comments? remarks? temp\w* lat lon mean""",
    Kind.FAILURES: rf"""fail\w* fracas+os? falhas fallos echecs? misserfolg\w* healthy sadi[ao]s san[ao]s saine?s?
        gesund\w* dead died killed mort[aoe]?s muert[ao]s tote? abgestorben\w* negati\w*v\w* rejected
        (un|non|not)({"|".join(_OUTCOME.split())})""",
    Kind.OUTCOME: _OUTCOME,
    Kind.FREQUENCY: r"freq\w* frecuencias? haufigkeit\w* haeufigkeit\w* effectifs?",
    Kind.UNITS: "plots pots trays units quadrats parcelas vasos macetas unidades parcelles placettes parzellen topfe",
    Kind.TRIALS: r"""tota[lu]\w* tot gesamt\w* insgesamt trials ensaios ensayos essais versuche sown sowed planted
        examined assessed tested sampled inspected semead[ao]s sembrad[ao]s plantad[ao]s avaliad[ao]s evaluad[ao]s
        semee?s (aus)?gesa\w*t\w* untersucht\w* denominator ntrials ntotal outof""",
    Kind.THINGS: """plants seeds trees leaves fruits plantas sementes semillas arvores arboles plantes graines
        semences arbres pflanzen samen baume stand""",
    Kind.BLOCK: r"blocks? blk bloco blocs? bloque reps? replica\w* repet\w* wiederholung wdh",
    Kind.TREATMENT: r"""treat\w* trt trat\w* traitement behandlung variante groups? grupo groupe gruppe variety
        variedade? variete sorte cultivar gen genot\w* germo?plas\w* dose dosis species especie espece
        control untreated check testemunha testigo temoin kontrolle""",
    Kind.CONTEXT: "years? yr ano annee jahr season safra site sitio local location lieu ort standort field farm trial",
    Kind.UNIT: r"""plot pot tray unit quadrat plate dish cluster parcela vaso maceta bandeja placa unidade? parcelle
        placette boite unite parzelle topf schale einheit""",
    Kind.POSITION: """id index code no nr obs row col column line linha fila ligne reihe sample amostra muestra
        echantillon probe plant planta plante pflanze seed semente semilla graine tree vine shoot leaf""",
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
SUMMARY_WORDS = (
    rf"{SUM_WORDS}|{DOSE_WORDS}|overall|mean|average|avg|m[eé]dia|promedio|moyenne|mittel\w*|median"
    r"|σ|sd|st(d|andard)? ?(dev|err)\w*|desvio padr[aã]o|[eé]cart.type|se|sed|cv|lsd|hsd|dms|ppds|variance"
    r"|summary|resumo|resumen|r[eé]sum[eé]|zusammenfassung|means"
)


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200].replace("°", "o"))
    return re.findall(r"[^\W\d_]+|%", folded(spaced))


def kind_of(name: str) -> Kind | None:
    words = words_of(name)
    if kind := _WHOLE_NAMES.get(" ".join(words)):
        return kind
    kind = next((kind for kind, pattern in _PATTERNS.items() if any(map(pattern.fullmatch, words))), None)
    if kind is Kind.OUTCOME and _negated(words):
        return Kind.FAILURES
    return kind


def is_qualified(name: str) -> bool:
    """Whether a name has a word of its own beside the known ones, as 'total tubers' and 'spray frequency' do."""
    return any(len(word) > 3 and kind_of(word) is None for word in words_of(name))


def _negated(words: list[str]) -> bool:
    # "No germinadas" is Spanish for not germinated, but "No. germinated" is English for a number.
    spanish = any(word.endswith(("ada", "ado", "adas", "ados", "mas", "mos")) for word in words)
    return any(word in _NEGATION.split() and (word != "no" or spanish) for word in words)


def is_summary_label(text: str) -> bool:
    """'Total', 'Grand total' or 'Mean', and nothing more."""
    return bool(re.fullmatch(rf"(grand )?({SUMMARY_WORDS})( geral| general)?", " ".join(words_of(text))))
