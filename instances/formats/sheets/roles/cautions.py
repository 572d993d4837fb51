"""Signs that the columns which were settled as stages are not all there is to the flow."""

import re

from flowshop.instances.errors import listed, shown
from flowshop.instances.formats.sheets import words
from flowshop.instances.formats.sheets.roles.column import Column, Content
from flowshop.instances.formats.sheets.roles.headings import meaning_of, topics_of, words_of
from flowshop.instances.formats.sheets.roles.series import series_in
from flowshop.instances.formats.sheets.roles.stated import flag
from flowshop.instances.formats.sheets.roles.vocabulary import Topic

SAMPLED_TEXTS = 200  # of a column's different ones, to see whether they are routes
LONGEST_ROUTE = 500  # letters


def last_look(stages: list[Column], carried: list[Column], are_stated: bool) -> list[str]:
    """Refuse what contradicts the stages, and return the notices of what only looks odd."""
    _refuse_other_routes(stages, carried)
    if are_stated:
        return []
    _refuse_places(stages, carried)
    return _notices_of_order(stages)


def _refuse_places(stages: list[Column], carried: list[Column]) -> None:
    """A column may say where a time is spent: "Machine" beside "Time", or "Cut machine" beside "Cut time"."""
    places = [own for own in (*stages, *carried) if own.meaning.says(Topic.MACHINE, Topic.STAGE)]
    times = [own for own in stages if own not in places]
    if places and len(times) == 1 and (places[0] in carried or times[0].meaning.says(Topic.TIME)):
        place, time = places[0].argument, times[0].argument
        raise places[0].error(
            f"{places[0].title} may say where each time is spent: say "
            f"{flag('columns', f'stage={place},time={time}')}, or {flag('ignore', place)}"
        )
    timed = {_without(own.heading, Topic.TIME) for own in stages if Topic.TIME in topics_of(own.heading)}
    for column in stages:
        topics = topics_of(column.heading)
        if Topic.TIME not in topics and (work := _without(column.heading, Topic.MACHINE)) and work in timed:
            advice = f"say {flag('ignore', column.argument)}, or list the stages with --stages"
            raise column.error(f"{column.title} stands beside the times of the same work: {advice}")


def _refuse_other_routes(stages: list[Column], carried: list[Column]) -> None:
    """A column of texts like "M2, M1, M3" gives each job's route, which must be that of the columns."""
    place = {words.without_unit(own.heading): at for at, own in enumerate(stages) if len(own.heading) > 1}
    for column in (own for own in carried if own.content is Content.TEXT):
        texts = list(dict.fromkeys(column.texts))[:SAMPLED_TEXTS]
        for text in texts:
            names = [words.squeezed(name) for name in re.split(r"[-–→>,;/|]+", text[:LONGEST_ROUTE])]
            route = [place[name] for name in names if name in place]
            if len(route) == len(names) and route != sorted(route):
                raise column.table.rows[column.texts.index(text)].error(
                    column.index,
                    f"{shown(text)} is another route than the columns have, and a flow shop has only one: "
                    f"give its order with --stages, or say {flag('ignore', column.argument)}",
                )


def unit_in_cells(carried: list[Column]) -> str | None:
    """The unit of time in a column of nothing else, which must name only one."""
    for column in (own for own in carried if own.content is Content.TEXT):
        texts = set(map(str.lower, column.texts)) - {""}
        if not texts <= words.UNITS_IN_HEADINGS.keys() or (meaning_of(column.heading).topic is Topic.FACT):
            continue
        units = sorted({words.UNITS_IN_HEADINGS[text] for text in texts})
        if max(map(len, texts), default=0) > 1 or "unit" in column.heading.lower():
            if len(units) > 1:
                cause = f"{column.title} has times in {listed(words.UNIT_NAMES[unit] for unit in units)}"
                advice = f"use one unit, or say {flag('ignore', column.argument)} if it is not theirs"
                raise column.error(f"{cause}: {advice}")
            return next(iter(units), None)
    return None


def _notices_of_order(stages: list[Column]) -> list[str]:
    """A pivot table sorts its columns as M1, M10, M2."""
    for series in series_in([column.heading for column in stages]):
        labels = (
            [word for word in words_of(stages[at].heading) if word.isdecimal()] for at in series.members
        )
        numbers = [int(own[-1]) for own in labels if own]
        if series.is_of_stages and numbers != sorted(numbers):
            return [
                "the stages come as their columns do, not as they are numbered: --stages gives another order"
            ]
    return []


def _without(heading: str, topic: Topic) -> tuple[str, ...]:
    return tuple(word for word in words_of(heading) if topics_of(word) != [topic])
