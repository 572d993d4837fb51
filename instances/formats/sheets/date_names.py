"""The names of months and days in the common European languages, and lists of days such as "Mon-Fri"."""

import re
import unicodedata
from collections.abc import Sequence

from flowshop.instances.wall_clock import DAY_NAMES

# All are written as `folded` gives them. Any beginning of a name stands for it, if it is no other's.
_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari marts april maj juni juli augusti september oktober november desember",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
)
_OTHER_MONTH_NAMES = {"janner": 1, "maerz": 3, "mrz": 3, "mrt": 3}
_MONTH_NUMBERS = _OTHER_MONTH_NAMES | {
    name: number for names in _MONTHS for number, name in enumerate(names.split(), 1)
}
_ENGLISH = " ".join(DAY_NAMES).lower()
_WEEKS = (
    _ENGLISH,
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "segunda terca quarta quinta sexta sabado domingo",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "mandag tisdag onsdag torsdag fredag lordag sondag",
    "mandag tirsdag onsdag torsdag fredag lørdag søndag",
    "poniedziałek wtorek sroda czwartek piatek sobota niedziela",
)
_WEEK = len(DAY_NAMES)
_SHORTEST_MONTH = 3  # letters: two leave "ma" and "ju" open
_WHOLE_RANGES = {
    "mon-sun": ("daily", "every day", "everyday", "all", "all days", "taglich", "tous les jours"),
    "mon-fri": ("weekdays", "weekday", "workdays", "working days"),
    "sat-sun": ("weekend", "weekends", "wochenende"),
}
_THROUGH = re.compile(r" ?- ?| (?:to|through|thru|till|until|bis|a|au|al|t/m|tot|til) ")
_AND = re.compile(r"(?: ?[,;/&+] ?| )(?:(?:and|und|et|y|e|en|och|og|i) )?")

Days = tuple[int, ...]  # Monday is 0


def folded(text: str) -> str:
    """The text in lower case, without accents, and with plain hyphens and single spaces."""
    letters = unicodedata.normalize("NFKD", re.sub("[\u2010-\u2015\u2212]", "-", text.lower()))
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def month_of(word: str) -> int | None:
    """The month, from 1, that a folded word names."""
    found = {number for name, number in _MONTH_NUMBERS.items() if name.startswith(word)}
    return found.pop() if len(found) == 1 and len(word) >= _SHORTEST_MONTH else None


def weekdays_of(word: str) -> set[int]:
    """The days that a folded word names in any language: "di" is Tuesday in German and Sunday in French."""
    return {day for week in _WEEKS if (day := _day(word, week)) is not None}


def meanings_of_days(texts: Sequence[str]) -> list[set[Days]]:
    """What each of a column's texts, such as "Mon-Fri" or "Sa, So", can mean.

    The languages that fit the whole column count, or all of them if none does. English goes before the rest.
    """
    by_language = [[_days(text, week) for text in texts] for week in _WEEKS]
    fitting = [column for column in by_language if all(column)] or by_language
    return [
        {english} if english else {column[index] for column in fitting if column[index]}
        for index, english in enumerate(by_language[0])
    ]


def _days(text: str, week: str) -> Days:
    """The days in a list of names and ranges in one language, or none if it holds anything else."""
    text = folded(text).replace(".", "").replace("-feira", "")
    text = next((days for days, phrases in _WHOLE_RANGES.items() if text in phrases), text)
    days: set[int] = set()
    for part in _AND.split(_THROUGH.sub("-", text)):
        ends = [_day(name, week) for name in part.split("-")]
        if len(ends) > 2 or ends[0] is None or ends[-1] is None:
            return ()
        days.update((ends[0] + later) % _WEEK for later in range((ends[-1] - ends[0]) % _WEEK + 1))
    return tuple(sorted(days))


def _day(word: str, week: str) -> int | None:
    """The only day of a language that the word names. One letter is enough in English alone, as in "M-F"."""
    if len(word) == 1 and week != _ENGLISH:
        return None
    found = [
        day for day, name in enumerate(week.split()) if f"{name}s".startswith(word) or word == f"{name[:3]}s"
    ]
    return found[0] if len(found) == 1 else None
