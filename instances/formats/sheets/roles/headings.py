"""What a heading says of its column."""

import re
from functools import lru_cache
from typing import NamedTuple

from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.date_names import folded
from flowshop.instances.formats.sheets.roles import vocabulary
from flowshop.instances.formats.sheets.roles.vocabulary import TOPICS, Topic

REMEMBERED_HEADINGS = 4096  # each is asked about several times
LONGEST_HEADING = 120  # letters: the rest of a longer text says nothing more
SHORTEST_PART = 3  # of a compound, but for the abbreviations that may end one
_ABBREVIATIONS = "id", "no", "nr"
_PLAIN_LETTERS = str.maketrans({"ß": "ss", "ø": "o", "æ": "ae", "ł": "l", "°": "o"})
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LABEL = re.compile(r"\d+|[a-z]|i{1,3}|iv|vi{0,3}|ix")
_MEASURE = re.compile(
    r"[€$£¥%]|(^| )(kg|g|t|lbs?|mm|cm|m2|m3|l|ml|eur|usd|gbp|chf|pln|zl|kr|sek|dkk|nok|o ?[cf])$"
)
_NAMES_OF_STAGES = Topic.MACHINE, Topic.STAGE, Topic.OPERATION
_MAY_QUALIFY_WORK = {Topic.FACT, Topic.JOB, Topic.PRODUCT, Topic.NUMBER, Topic.CUSTOMER, Topic.FAMILY}
_FIELDS = {Topic.RELEASE: "release", Topic.DUE: "due", Topic.WEIGHT: "weight", Topic.FAMILY: "family"}


class Meaning(NamedTuple):
    """`topic` is None for a heading of unknown words, and PROCESS for the heading of a stage's times."""

    topic: Topic | None
    is_sure: bool = True  # otherwise the heading also has words that point elsewhere, or unknown ones

    @property
    def field(self) -> str | None:
        """The key of the jobs' field that it speaks of."""
        return _FIELDS.get(self.topic) if self.topic else None

    def says(self, *topics: Topic) -> bool:
        return self.is_sure and self.topic in topics

    @property
    def heads_stage_names(self) -> bool:
        """Is it like "Machine" or "Operation no", and so names no stage itself?"""
        return self.says(*_NAMES_OF_STAGES)


@lru_cache(REMEMBERED_HEADINGS)
def words_of(heading: str) -> tuple[str, ...]:
    """The plain words of `ReleaseTime`, `due_date` or `Fällig (h)`, without what stands in brackets."""
    text = heading[:LONGEST_HEADING]
    text = _BRACKETS.sub(" ", text).strip() or text
    text = re.sub(r"#(?! ?\d)", " no ", _WORD_BREAK.sub(" ", text))
    return tuple(re.findall(r"\d+|[^\W\d_]+", folded(text).translate(_PLAIN_LETTERS)))


def is_label(word: str) -> bool:
    """Is it a number, a letter or a Roman numeral?"""
    return bool(_LABEL.fullmatch(word))


def is_measure(text: str) -> bool:
    """Is it a unit of money, mass or size, or does it end in one?"""
    return bool(_MEASURE.search(folded(text).translate(_PLAIN_LETTERS)))


def is_usual_spelling(heading: str, field: str) -> bool:
    """Is it one of the field's own headings, which need no notice?"""
    return words.key(heading) in words.JOB_COLUMNS[field]


def unit_in_words(heading: str) -> str | None:
    """The unit of time that a heading ends in. A letter, or a word that may be an ordinal, is none."""
    last = "".join(words_of(heading)[-1:])
    return (
        words.UNITS_IN_HEADINGS.get(last) if len(last) > 1 and last not in ("second", "day", "ore") else None
    )


def looks_like_work(heading: str) -> bool:
    """Does an unknown word in it end as kinds of work do?"""
    return any(word.endswith(vocabulary.PROCESS_ENDINGS) for word in words_of(heading))


@lru_cache(REMEMBERED_HEADINGS)
def meaning_of(heading: str) -> Meaning:
    """What the heading's words say together."""
    if any(map(is_measure, _BRACKETS.findall(heading))) or re.search("[€$£¥%]", heading):
        return Meaning(Topic.FACT, is_sure=not {Topic.PROCESS, Topic.LABEL} & set(topics_of(heading)))
    for topic, field in _FIELDS.items():
        if is_usual_spelling(heading, field):
            return Meaning(topic)
    if heading.lower() in vocabulary.TWO_MEANINGS:
        return Meaning(Topic.FACT, is_sure=False)
    said: list[Topic | None] = [topic for topic in topics_of(heading) if topic is not Topic.FILLER]
    if Topic.PLACE in said:
        place = Topic.MACHINE if Topic.LABEL in said else Topic.FACT
        said = [place if topic is Topic.PLACE else topic for topic in said]
    # In "Pressure test" and "Part marking" the first word only says which work it is.
    ends_in_work = said[-1:] == [Topic.PROCESS] or (said[-1:] == [None] and heading.lower().endswith("ing"))
    if ends_in_work and len(said) > 1 and set(said[:-1]) <= _MAY_QUALIFY_WORK:
        return Meaning(Topic.PROCESS)
    return _of_no_stage(said) or _of_a_stage(said) or _of_a_name(said)


def topics_of(heading: str) -> list[Topic | None]:
    """The topic of each word or phrase in turn. That of an unknown word is None."""
    rest = words_of(heading)
    topics: list[Topic | None] = []
    while rest:
        lengths = range(min(len(rest), vocabulary.LONGEST_PHRASE), 1, -1)
        length = next((length for length in lengths if _is_phrase(rest[:length])), 1)
        is_last_label = len(rest) == 1 and is_label(rest[0])  # elsewhere a letter may be a word, as in d'un
        topics += [Topic.LABEL] if is_last_label else _parts("".join(rest[:length]))
        rest = rest[length:]
    return topics


def _is_phrase(own: tuple[str, ...]) -> bool:
    """ "Line A" is not the Spanish word for a line."""
    is_labelled = len(own[0]) > 1 and own[-1].isalpha() and len(own[-1]) == 1
    return not is_labelled and _topic("".join(own)) is not None


def _topic(word: str) -> Topic | None:
    """Also of a plural, and of a word whose umlauts are written out."""
    for spelling in word, re.sub("(?<=[aou])e(?=.)", "", word):
        singular = spelling.removesuffix("s") if len(spelling) > SHORTEST_PART else spelling
        if topic := TOPICS.get(spelling) or TOPICS.get(singular):
            return topic
    if word.endswith(("ing", "er")):  # cutting, baking, sander
        stem = re.sub("(ing|er)$", "", word)
        if Topic.PROCESS in map(TOPICS.get, (stem, stem + "e", stem[:-1])):
            return Topic.PROCESS
    return None


def _parts(word: str) -> list[Topic | None]:
    """The topic of a word, or the two of a compound."""
    if topic := _topic(word):
        return [topic]
    if is_label(word):
        return [Topic.LABEL]
    for cut in range(SHORTEST_PART, len(word) - 1):
        first, last = word[:cut], word[cut:]
        is_a_word = len(last) >= SHORTEST_PART or last in _ABBREVIATIONS
        if is_a_word and _topic(last) and (_topic(first) or last in vocabulary.HEADS):
            return [_topic(first), _topic(last)]
    return [None]


def _of_no_stage(said: list[Topic | None]) -> Meaning | None:
    """The meaning of a heading with a word that no stage would be called by."""
    topics = set(said)
    of_a_stage = bool(topics & {Topic.PROCESS, *_NAMES_OF_STAGES})
    is_plain = not of_a_stage and not topics & {None, Topic.LABEL, Topic.OTHER_TIME}
    moments = topics & {Topic.RELEASE, Topic.DUE}
    if Topic.MONEY in topics:
        return Meaning(Topic.FACT, said[-1] is Topic.MONEY or not topics & {None, Topic.PROCESS, Topic.TIME})
    if Topic.FACT in topics:
        is_a_thing = said[-1] in (Topic.FACT, Topic.NUMBER) or None not in topics
        may_be_a_time = moments or topics & {Topic.PROCESS, Topic.TIME, Topic.DELIVERY}
        return Meaning(Topic.FACT, is_a_thing and not may_be_a_time and Topic.LABEL not in topics)
    if Topic.QUANTITY in topics and Topic.TIME not in topics:
        return Meaning(Topic.QUANTITY, is_plain)
    if topics & {Topic.TOTAL, Topic.STATISTIC}:
        is_of_times = topics <= {Topic.TOTAL, Topic.STATISTIC, Topic.TIME, Topic.JOB, Topic.POSITION}
        return Meaning(Topic.TOTAL if Topic.TOTAL in topics else Topic.STATISTIC, is_of_times)
    is_plain = is_plain and Topic.NUMBER not in topics
    if moments:
        is_alone = len(moments) == 1 and not {Topic.RELEASE, Topic.DELIVERY} <= topics
        return Meaning(Topic.DUE if Topic.DUE in topics else Topic.RELEASE, is_plain and is_alone)
    if Topic.DELIVERY in topics:
        return Meaning(Topic.DUE if Topic.DATE in topics else Topic.DELIVERY, is_plain)
    for topic in Topic.WEIGHT, Topic.FAMILY:
        if topic in topics and said[-1] is not Topic.PROCESS:
            return Meaning(topic, is_plain and not (topic is Topic.WEIGHT and Topic.PRODUCT in topics))
    if Topic.DATE in topics:
        return Meaning(Topic.FACT if Topic.JOB in topics and is_plain else Topic.DATE)
    return Meaning(Topic.OTHER_TIME) if Topic.OTHER_TIME in topics else None


def _of_a_stage(said: list[Topic | None]) -> Meaning | None:
    """The meaning of a heading that speaks of work, of where it is done, or of its time."""
    topics = set(said)
    if Topic.PROCESS in topics:
        return Meaning(Topic.FACT, is_sure=False) if said[-1] is Topic.NUMBER else Meaning(Topic.PROCESS)
    kind = next((topic for topic in _NAMES_OF_STAGES if topic in topics), None)
    if Topic.LABEL in topics and (kind or topics == {Topic.POSITION, Topic.LABEL}):
        return Meaning(Topic.PROCESS)
    if Topic.TIME in topics:
        return Meaning(Topic.TIME, is_sure=not topics & {None, Topic.LABEL})
    return Meaning(kind, is_sure=None not in topics) if kind else None


def _of_a_name(said: list[Topic | None]) -> Meaning:
    """The meaning of a heading whose other words, if any, are unknown."""
    topics = set(said)
    is_plain = not topics & {None, Topic.LABEL}
    if Topic.CUSTOMER in topics or (None in topics and said[-1] is Topic.NUMBER):
        return Meaning(Topic.FACT, is_plain or said[-1] is Topic.NUMBER)
    for topic in Topic.PRODUCT, Topic.POSITION, Topic.JOB, Topic.NUMBER:
        if topic in topics:
            return Meaning(topic, is_plain)
    return Meaning(None)
