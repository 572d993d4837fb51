"""The largest input that is accepted. Readers test a size here before they allocate for it."""

from flowshop.instances.errors import InputError

JOBS = 10_000
STAGES = 500
MACHINES = 2_000  # over all stages
JOBS_TIMES_MACHINES = 1_000_000
SETUP_TIMES = 25_000_000  # over all matrices
SPREAD_SETUP_TIMES = 250_000_000  # matrices × jobs², in the tables that engines make of setups by family
NUMBER = 10**12  # a single time or weight
HORIZON = 10**15  # counted in the last decimal place: floats hold such numbers exactly
VALUE = 2**60  # in ticks: leaves room to add a few of them in 64 bits
FILE_MEGABYTES = 256  # after unpacking
FILE_BYTES = FILE_MEGABYTES * 2**20
LINES = 2_000_000  # of one file or sheet
CELLS = 16_000_000  # of one sheet
COLUMNS = 16_384  # of one sheet, as in Excel
JSON_ENTRIES = 30_000_000  # room for all the setup times, and for the other fields
JSON_LISTS = 3_000_000  # a list takes far more memory than a number
SPANS = 5_000_000  # of downtime: the machines × the most spans that one has
PAUSES = 1_000_000  # of all calendars, up to the latest end that a schedule can have
NAME = 255  # letters


def require_size(jobs: int, stages: int, machines: int = 0, setup_matrices: int = 0) -> None:
    """Refuse a shop that is empty or too large."""
    if jobs < 1 or stages < 1:
        raise InputError("a shop needs at least one job and one stage")
    machines = max(machines, stages)
    for what, count, limit in (
        ("jobs", jobs, JOBS),
        ("stages", stages, STAGES),
        ("machines", machines, MACHINES),
        ("pairs of a job and a machine", jobs * machines, JOBS_TIMES_MACHINES),
        ("setup times", setup_matrices * jobs**2, SETUP_TIMES),
    ):
        if count > limit:
            raise InputError(f"the shop has {count:,} {what}, and the limit is {limit:,}")


def require_spread(jobs: int, matrices: int) -> None:
    """Refuse to spread out setups by family into more than fits the memory."""
    if matrices * jobs**2 > SPREAD_SETUP_TIMES:
        raise InputError(
            f"to solve a shop with setups by family, matrices × jobs² may be {SPREAD_SETUP_TIMES:,}, "
            f"and here it is {matrices * jobs**2:,}: plan fewer jobs at once"
        )


def require_value(largest: int) -> None:
    """Refuse an objective whose values could overflow."""
    if largest > VALUE:
        raise InputError("times × weights need more than 18 digits: use larger units or fewer decimals")
