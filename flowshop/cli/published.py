"""The line in which `check` sets a schedule beside the best known value of its shop."""

from flowshop import best_known
from flowshop.fingerprints import fingerprint
from flowshop.instances.instance_data import in_ticks
from flowshop.result_data import ResultData, excess, percent


def best_known_rows(result: ResultData) -> list[tuple[str, str]]:
    """A label and a text if the shop is a public one, and otherwise nothing."""
    if len(result.sequence) > best_known.MOST_JOBS:  # its fingerprint could take seconds
        return []
    entry = best_known.by_content(fingerprint(in_ticks(result.shop)))
    if entry is None:
        return []
    text = f"{entry.best} for {entry.instance}"
    if entry.lower is not None:
        text += f", with the bound {entry.lower}"
    verdict = "this equals it"
    if result.value != entry.best:
        side = "above" if result.value > entry.best else "below"
        verdict = f"this is {percent(abs(excess(result.value, entry.best)))} {side} it"
    return [("best known", f"{text}; {verdict}")]
