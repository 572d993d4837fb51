"""Single dates, times of day and lists of days, as people write them."""

from datetime import date, datetime, timedelta

import pytest

from flowshop import InputError
from flowshop.instances.formats.sheets.date_names import meanings_of_days
from flowshop.instances.formats.sheets.dates import time_of_day, typed_moment

MEANINGS = {
    date(2027, 3, 1): "2027-03-01|2027/3/1|2027. 03. 01.|1.3.2027|01.03.27|1. 3. 2027|1 Mar 2027|01-MAR-27|"
    "1st March 2027|March 1st, 2027|1. März 2027|1 Mrz. 2027|1er mars 2027|1 de marzo de 2027|1 maart 2027|"
    "1 marca 2027 r.|Monday, March 1, 2027|Mo, 01.03.2027|Mon 01/03/2027|Mon 03/01/2027|01MAR2027",
    date(2027, 8, 17): "2027-Aug-17|17/08/27|8/17/2027|17-8-2027|mar. 17 août 2027|"
    "terça-feira, 17 de agosto de 2027",
    datetime(2027, 3, 1, 18): "2027-03-01T18:00|2027-03-01 18:00:00.000|March 1 2027 6:00 PM|20270301T180000|"
    "1.3.2027 18.00|1 Mar 2027, 6pm|1 mars 2027 à 18h00|01.03.2027 18 Uhr|Mon 2027-03-01 18:00|"
    "Mar 1, 2027 at 6:00\u202fp.m.",
    datetime(2027, 3, 2): "2027-03-01 24:00|2 Mar 2027 12:00 AM",
    90: "90| 90.0",
    1.5: "1.5|1,5",
}


@pytest.mark.parametrize(("meant", "texts"), MEANINGS.items(), ids=str)
def test_a_typed_moment(meant, texts):
    assert {text: typed_moment(text, "now") for text in texts.split("|")} == dict.fromkeys(
        texts.split("|"), meant
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("01/03/27", "can be 1 March 2027 or 3 January 2027: write it like 2027-03-01 06:00"),
        ("30.02.2027", "is no day of the calendar"),
        ("Tue 2027-03-01", "which is a Monday"),
        ("2027-03-01T06:00+01:00", "has a time zone"),
        ("2027-03-01T06:00:00Z", "has a time zone"),
        ("9999-12-31 24:00", "beyond the calendar"),
        *(
            (text, "expected a number or a date")
            for text in ("1 Mar 06:00", "1 jui 2027", "1,200", "6:00", "")
        ),
    ],
)
def test_a_doubtful_moment_is_refused(text, message):
    with pytest.raises(InputError, match=f"^now: .*{message}"):
        typed_moment(text, "now")


def test_a_stated_order_settles_a_typed_date():
    assert [typed_moment("01/03/27", "now", order) for order in ("dmy", "mdy", "ymd")] == [
        date(2027, 3, 1),
        date(2027, 1, 3),
        date(2001, 3, 27),
    ]


def test_times_of_day():
    hours = {"6:00": 6, "06.30": 6.5, "6am": 6, "6:30 PM": 18.5, "12 am": 0, "12pm": 12, "0630": 6.5}
    hours |= {"6h30": 6.5, "14": 14, "24:00": 24, "noon": 12, "630": 6.5}
    assert {text: time_of_day(text) / timedelta(hours=1) for text in hours} == hours
    assert [text for text in ("6.5", "24:01", "14 pm", "6:60", "6-14", "0.25.") if time_of_day(text)] == []


@pytest.mark.parametrize(
    ("texts", "days"),
    [
        (
            "Mon-Fri|MON – FRI|Monday to Friday|Mo.-Fr.|M-F|lun-ven|ma t/m vr|weekdays|seg a sex",
            (0, 1, 2, 3, 4),
        ),
        ("Sat, Sun|Sa/So|Saturdays and Sundays|sáb y dom|Sat Sun|weekend|lør-søn", (5, 6)),
        ("Sun-Tues|So bis Di|Mon, Tue & Sun", (0, 1, 6)),
    ],
)
def test_lists_of_days(texts, days):
    assert [text for text in texts.split("|") if meanings_of_days([text]) != [{days}]] == []


def test_a_column_settles_the_language_of_its_days():
    assert meanings_of_days(["Di"]) == [{(1,), (6,)}]
    assert meanings_of_days(["Mo", "Di"])[1] == {(1,)}
    assert meanings_of_days(["Lu-Ve", "Di"])[1] == {(6,)}
    assert meanings_of_days(["T", "Mon-", "1-5", ""]) == [set()] * 4
