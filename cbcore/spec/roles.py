"""Every role that a column can have. The flags, keywords, menu, tags and repeated command all follow from it."""

from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto


class Holds(Enum):
    DESIGN = auto()  # how the trial was laid out
    ROWS = auto()  # which rows belong together
    NUMBERS = auto()  # what enters the fit
    NOTHING = auto()


@dataclass(frozen=True)
class Role:
    key: str  # in the JSON
    label: str  # on the screen
    holds: Holds
    setting: str  # the field of `Spec`
    flag: str | None  # on the command line, and as a keyword
    noun: str = ""  # in messages
    _: KW_ONLY
    meaning: str
    many: bool = False  # several columns may have it
    is_treatment: bool = False  # besides
    tag: str | None = None  # in the table as read

    @property
    def settings(self) -> tuple[str, ...]:
        return ("groups", self.setting) if self.is_treatment else (self.setting,)


# fmt: off
# A column that has two goes by the earlier.
ROLES = (
    Role("date_count", "Dated count", Holds.NUMBERS, "dates", "dates", "date", many=True,
         meaning="One of several columns of counts, each headed by its date."),
    Role("stacked_count", "Stacked count", Holds.NUMBERS, "stack", "stack", "stacked", many=True,
         meaning="One of several columns of counts, each headed by a treatment, a replicate, or both."),
    Role("stacked_trials", "Stacked n", Holds.NUMBERS, "stack_trials", "stack_trials", "stacked n", many=True,
         meaning="With several columns of counts, the n of each, in the same order."),
    Role("stacked_failures", "Stacked rest", Holds.NUMBERS, "stack_failures", "stack_failures", "stacked failures",
         many=True, meaning="With several columns of counts, the rest of each, in the same order."),
    Role("count", "Count", Holds.NUMBERS, "count", "count", "counts", tag="count",
         meaning="How many germinated, died or were diseased."),
    Role("response", "Another count", Holds.NUMBERS, "responses", "response", "further count", many=True,
         tag="response", meaning="A further thing counted on the same units, with a comparison of its own."),
    Role("measure", "Measurement", Holds.NUMBERS, "measures", "measure", "measurement", many=True, tag="measure",
         meaning="An amount such as yield or root length, measured on the same units."),
    Role("trials", "Out of (n)", Holds.NUMBERS, "trials", "trials", "trials", tag="n",
         meaning="How many were sown or examined."),
    Role("failures", "The rest", Holds.NUMBERS, "failures", "failures", "failures",
         meaning="Those that did not. With the count, they make up n."),
    Role("added_count", "Add to count", Holds.NUMBERS, "add_count", "add_count", "added count", many=True,
         meaning="Added to the count, as a further severity class is."),
    Role("added_failures", "Add to rest", Holds.NUMBERS, "add_failures", "add_failures", "added failures", many=True,
         meaning="A further outcome that belongs in n, such as hard seeds."),
    Role("frequency", "Frequency", Holds.NUMBERS, "frequency", "frequency", "frequencies", tag="frequency",
         meaning="How many plants or units the row stands for."),
    Role("unit", "Sum rows by", Holds.ROWS, "unit", "unit", "units",
         meaning="With a row a plant: the pot or dish that it was in."),
    Role("date", "Date scored", Holds.ROWS, "time", "time", "dates", tag="date",
         meaning="The same units were counted again on each."),
    Role("dose", "Dose", Holds.DESIGN, "dose", "dose", is_treatment=True,
         meaning="A treatment that is an amount, for a curve and its ED50."),
    Role("main_plot", "On main plots", Holds.DESIGN, "main_plot", "main_plot", is_treatment=True,
         meaning="A treatment that went on whole strips, which were split for the others."),
    Role("compared_site", "Site compared", Holds.DESIGN, "sites", None, many=True, is_treatment=True,
         meaning="A site or year with its own blocks, which is compared as a treatment is."),
    Role("treatment", "Treatment", Holds.DESIGN, "groups", "group", "group", many=True, tag="treatment",
         meaning="Something that you set out to compare. Several make a factorial."),
    Role("block", "Block", Holds.DESIGN, "block", "block", "blocks", tag="block",
         meaning="A part of the field, a bench or a batch that holds each treatment."),
    Role("row", "Row", Holds.DESIGN, "row", "row", "rows", tag="row",
         meaning="One of two sets of blocks that cross, as in a Latin square."),
    Role("column", "Column", Holds.DESIGN, "column", "column", "columns", tag="column",
         meaning="The other set of blocks, which crosses the rows."),
    Role("replicate", "Rep of blocks", Holds.DESIGN, "replicate", "replicate", "replicates that hold the blocks",
         tag="replicate", meaning="A replicate that is divided into blocks, as in a lattice."),
    Role("site", "Site or year", Holds.DESIGN, "sites", "site", "site", many=True, tag="site",
         meaning="Where or when the trial was repeated. Blocks lie within it."),
    Role("plot", "Plot", Holds.DESIGN, "plots", "plot", "plot", many=True, tag="plot",
         meaning="What a treatment was applied to. Its rows are subsamples, and together one replicate."),
    Role("label", "Label only", Holds.NOTHING, "identifiers", "label", many=True, tag="label",
         meaning="Names a dish or a plot, or tells which rows are the same unit."),
    Role("split", "Code to split", Holds.NOTHING, "split", "split", many=True,
         meaning="A code such as T1_C2, whose parts become the columns COL.1, COL.2 and so on."),
    Role("unused", "Not used", Holds.NOTHING, "ignored", "ignore", many=True, tag="unused",
         meaning="Plays no part. It is carried along in the table as read."),
)
# fmt: on
# A column comes by this one through `Spec.out_of`, so it has no flag and is not in the menu.
OWN_TRIALS = Role("own_trials", "A count's own n", Holds.NOTHING, "ignored", None, meaning="What one count is out of.")
ROLE = {role.key: role for role in (*ROLES, OWN_TRIALS)}
FLAGGED = {role.flag: role for role in ROLES if role.flag}
# The menu opens with these.
EVERYDAY = [ROLE[key] for key in ("count", "trials", "treatment", "block", "date", "unused")]
MENU = EVERYDAY + sorted((role for role in ROLES if role not in EVERYDAY), key=lambda role: role.holds.value)
