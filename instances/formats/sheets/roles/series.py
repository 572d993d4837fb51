"""Names that differ only in a number or a letter, such as M1, M2, M3."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from flowshop.instances.formats.sheets.roles import vocabulary
from flowshop.instances.formats.sheets.roles.headings import is_label, meaning_of, topics_of, words_of
from flowshop.instances.formats.sheets.roles.vocabulary import Topic


class Series(NamedTuple):
    """Two or more names with one stem."""

    stem: str  # the words that they share. It is empty for 1, 2, 3 and for A, B, C
    members: list[int]  # their places among all the names

    @property
    def is_of_stages(self) -> bool:
        """Does the stem say so, as that of "Machine 2" does?"""
        said = set(topics_of(self.stem))
        has_the_word = said & {Topic.MACHINE, Topic.STAGE, Topic.OPERATION} and Topic.JOB not in said
        return self.stem == "m" or bool(has_the_word)

    @property
    def is_of_jobs(self) -> bool:
        return self.stem in vocabulary.JOB_STEMS or meaning_of(self.stem).says(Topic.JOB, Topic.PRODUCT)


def series_in(names: Sequence[str]) -> list[Series]:
    """The longest come first. Letters alone form one only as far as they follow the alphabet."""
    by_stem: dict[str, list[int]] = {}
    letters = []
    for place, name in enumerate(names):
        own = list(words_of(name))
        labels = [at for at, word in enumerate(own) if word.isdecimal()]
        labels = labels or [at for at, word in enumerate(own) if is_label(word)]
        if len(own) == 1 and len(own[0]) == 1 and own[0].isalpha():
            letters.append((place, ord(own[0])))
        elif labels:
            del own[labels[-1]]
            by_stem.setdefault(" ".join(own), []).append(place)
    in_turn = takewhile(lambda pair: pair[1][1] - pair[0] == letters[0][1], enumerate(letters))
    found = [Series(stem, members) for stem, members in by_stem.items()]
    found.append(Series("", [place for _, (place, _) in in_turn]))
    return sorted((each for each in found if len(each.members) > 1), key=lambda each: -len(each.members))


def series_of_stages(headings: Sequence[str]) -> Series | None:
    """The series that the stages' headings form, if it is such that a column outside it is likely no stage.

    "Oven 1" and "Oven 2" are none: they stand beside "Cut" as well as beside each other.
    """
    found = series_in(headings)
    for series in found:
        if series.is_of_stages:
            return series
    for series in found:
        is_usual = series.stem in ("", *vocabulary.STAGE_STEMS) or meaning_of(series.stem).says(Topic.TIME)
        is_most = meaning_of(series.stem).topic is None and 2 * len(series.members) > len(headings)
        if is_usual or is_most:
            return series
    return None
