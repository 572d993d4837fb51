"""The fields of a shop, in one table.

Validation, reading back, JSON, sheets, scaling, the command's first line and the campaign hash all follow
`FIELDS`. A new field of a known shape needs an entry here, an array in `Shop`, and its keyword and attribute
in `InstanceData`. A new shape also needs its branch in `validation`, `unscaling` and the sheets.
"""

from dataclasses import dataclass
from enum import Enum, auto

from flowshop.instances.arrays import INELIGIBLE, NEVER


class Shape(Enum):
    """How the user gives a field, and how `Shop` holds it."""

    BY_JOB = auto()  # [job] in both. In a workbook it is a column of the jobs sheet
    BY_OPERATION = auto()  # [job][stage], each a number or one for each machine; held as [job, machine]
    BETWEEN_STAGES = auto()  # one fewer than there are stages; held as [stage], with 0 for the first
    MATRICES = auto()  # [stage], a matrix or one for each machine; held as [matrix, previous job, next job]
    SPANS = (
        auto()
    )  # [stage], a list of [from, to] or one for each machine; held as [machine, span, from or to]


class Moment(Enum):
    """What a field of moments means by a date without a time, and by one before time 0."""

    OPENING = auto()  # the beginning of that day. One before time 0 is time 0
    DEADLINE = auto()  # the end of that day. One before time 0 stays there: the job is overdue


@dataclass(frozen=True)
class Field:
    """One array of numbers that describes a shop."""

    key: str  # in JSON, as a keyword and an attribute of `Instance`, and as an attribute of `Shop`
    shape: Shape
    label: str  # what the command calls it when it says what a shop has
    spellings: tuple[str, ...] = ()  # of its sheet's name or its column's heading. We write the first
    is_time: bool = True  # otherwise it is a weight. Each of the two kinds has a unit of its own
    moment: Moment | None = None  # for a field by job whose entries may be dates
    required: bool = False
    default: int | None = 0  # of an entry that is left out. None is null
    absent_mark: int = 0  # stands for null in the array of `Shop`
    partner: str | None = None  # a field that must be given with this one
    reads_back_unused: bool = False  # otherwise its attribute is None in a shop that does not use it
    # Journals hold the hashes of shops. So a new field leaves this off, and counts only where it is used.
    always_hashed: bool = False

    @property
    def stored_as(self) -> str:
        """The array that `Shop` keeps. That of the matrices may be by family."""
        return "setup_times" if self.shape is Shape.MATRICES else self.key


# The order is that of a JSON file and of the hash: add at the end.
FIELDS = (
    Field(
        "processing",
        Shape.BY_OPERATION,
        label="processing times",
        spellings=("jobs", "orders", "processing", "processing times"),
        required=True,
        default=None,
        absent_mark=INELIGIBLE,
        always_hashed=True,
    ),
    Field(
        "setups",
        Shape.MATRICES,
        label="setups",
        spellings=("setups", "setup", "setup times", "changeovers", "changeover", "changeover times"),
        always_hashed=True,
    ),
    Field(
        "initial_setups",
        Shape.BY_OPERATION,
        label="initial setups",
        spellings=("initial setups", "initial setup"),
        always_hashed=True,
    ),
    Field(
        "release",
        Shape.BY_JOB,
        label="releases",
        spellings=("release", "release date", "release time", "released", "ready", "ready time",
                   "ready date", "earliest start", "available from"),
        moment=Moment.OPENING,
        reads_back_unused=True,
        always_hashed=True,
    ),
    Field(
        "due",
        Shape.BY_JOB,
        label="due dates",
        spellings=("due", "due date", "due time", "due by", "duedate", "due dates", "deadline"),
        moment=Moment.DEADLINE,
        default=None,
        absent_mark=NEVER,
        always_hashed=True,
    ),
    Field(
        "weight",
        Shape.BY_JOB,
        label="weights",
        spellings=("weight", "weights", "job weight", "priority weight", "importance"),
        is_time=False,
        default=1,
        reads_back_unused=True,
        always_hashed=True,
    ),
    Field(
        "transfer",
        Shape.BETWEEN_STAGES,
        label="transfers",
        spellings=("transfers", "transfer"),
        reads_back_unused=True,
        always_hashed=True,
    ),
    Field(
        "deterioration_date",
        Shape.BY_OPERATION,
        label="deterioration",
        spellings=("deterioration date", "deterioration dates"),
        default=None,
        absent_mark=NEVER,
        partner="deterioration_penalty",
        always_hashed=True,
    ),
    Field(
        "deterioration_penalty",
        Shape.BY_OPERATION,
        label="deterioration",
        spellings=("deterioration penalty", "deterioration penalties"),
        partner="deterioration_date",
        always_hashed=True,
    ),
    Field(
        "downtime",
        Shape.SPANS,
        label="downtime",
        spellings=("downtime", "downtimes", "down time", "holidays", "maintenance", "breakdowns"),
    ),
)  # fmt: skip

BY_KEY = {field.key: field for field in FIELDS}
JOB_COLUMNS = tuple(field for field in FIELDS if field.shape is Shape.BY_JOB)
OPTIONAL_TABLES = tuple(field for field in FIELDS if field.shape is Shape.BY_OPERATION and not field.required)

RULES = "objective", "flow", "permutation"  # they can change while every array stays
CALENDAR_KEYS = "resumable", "origin", "time_unit", "shifts"  # no arrays of numbers, and None where unused
# These are None where unused too. They are not hashed, as a shop is the same with its setups given by job.
FAMILY_KEYS = "family", "families", "family_setups"
LABEL_KEYS = *FAMILY_KEYS, "carried"
# All the keywords of `Instance`.
KEYS = "name", *RULES, "jobs", "stages", "machines", *BY_KEY, *CALENDAR_KEYS, *LABEL_KEYS
