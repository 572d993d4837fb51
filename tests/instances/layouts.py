"""Random shops, written as people keep them: the tables that the property test reads back.

It shares nothing with the reader. Its headings are partly ones that the reader does not know.
"""

import csv
import io
import random
from typing import NamedTuple

STAGES = [
    [f"M{k}" for k in range(1, 7)],
    [f"Machine {k}" for k in range(1, 7)],
    [f"Machine {letter}" for letter in "ABCDEF"],
    [f"stage_{k}" for k in range(6)],
    [f"Maschine {k}" for k in range(1, 7)],
    [f"Op{k}0" for k in range(1, 7)],
    ["Cut", "Weld", "Grind", "Paint", "Dry", "Pack"],
    ["Sägen", "Bohren", "Fräsen", "Härten", "Prüfen", "Versand"],
    ["Découpe", "Pliage", "Soudure", "Peinture", "Montage", "Emballage"],
    ["Corte", "Torneado", "Soldadura", "Pintura", "Secado", "Embalaje"],
    ["Flocking", "Tufting", "Calendering", "Slitting", "Coning", "Baling"],
]
JOBS = [
    lambda j: f"J{j + 1}",
    lambda j: f"Order {j + 101}",
    lambda j: f"WO-{2 * j + 7:04}",
    lambda j: str(j + 1),
    lambda j: str(470110 + 13 * j),
    lambda j: "abcdefghijklmnopqrstuvwxyz"[j],
    lambda j: ["Table", "Chair", "Shelf", "Desk", "Bench"][j % 5] + " oak" * (j // 5),
]
JOB_HEADINGS = "Job", "Order", "JobID", "order_no", "Auftragsnummer", "N° de commande", "Pedido", "Name"
FIELD_HEADINGS = {
    "release": ("Release", "ReleaseTime", "Arrival time", "r_j", "Freigabe", "Fecha de llegada", "Earliest"),
    "due": (
        "Due date",
        "due_date",
        "Delivery date",
        "Liefertermin",
        "Échéance",
        "Data di consegna",
        "Ship by",
    ),
    "weight": ("Weight", "job_weight", "Gewichtung", "Importance", "w_j"),
}
# Columns that are no part of the shop: their headings, and a cell for the job of this index and these times.
EXTRAS = [
    (
        ("Customer", "Kunde", "Notes", "Status", "Xyzzy"),
        lambda draw, j, own: draw.choice(["Acme", "B, Ltd", "ok"]),
    ),
    (("Remarks", "Comment"), lambda draw, j, own: draw.choice(["", "rush", "2"])),
    (("Price", "Unit price", "Preis (EUR)", "Cost", "Importe"), lambda draw, j, own: draw.randint(5, 900)),
    (("Invoiced", "Xyzzy"), lambda draw, j, own: f"${draw.randint(5, 90)}"),
    (("Priority", "Length (mm)", "Weight (kg)", "Week"), lambda draw, j, own: draw.randint(1, 9)),
    (("Total", "Total processing time", "Gesamtzeit", "Sum", "Xyzzy"), lambda draw, j, own: sum(own)),
    (("No.", "#", "Pos", "Lfd. Nr.", "Xyzzy"), lambda draw, j, own: j + 1),
    (("Customer no", "Zeichnungsnummer", "ZIP", "Xyzzy"), lambda draw, j, own: draw.randint(10_000, 99_999)),
    (("Order date", "Created on", "Xyzzy"), lambda draw, j, own: f"2027-03-{j + 10}"),
    (("Quantity", "Menge", "Lead time", "Setup"), lambda draw, j, own: draw.randint(2, 9)),
]


class Written(NamedTuple):
    """A file's bytes, and what reading it must give."""

    data: bytes
    expected: dict
    is_ordinary: bool  # then it may not be refused


def written(seed):
    """A random shop in a random layout."""
    draw = random.Random(seed)
    jobs = list(map(draw.choice(JOBS), range(draw.randint(4, 9))))
    stages = draw.choice(STAGES)[: draw.randint(2, 6)]
    times = [[draw.randint(1, 30) for _ in stages] for _ in jobs]
    expected = {"processing": tuple(map(tuple, times)), "release": (0,) * len(jobs), "due": None}
    expected["weight"] = (1,) * len(jobs)
    columns = []
    for key, headings in FIELD_HEADINGS.items():
        if draw.random() < 0.3:
            expected[key] = tuple(draw.randint(1, 9 if key == "weight" else 200) for _ in jobs)
            columns.append([draw.choice(headings), *expected[key]])
    for headings, cell in draw.sample(EXTRAS, draw.choice([0, 0, 1, 1, 2, 3])):
        columns.append([draw.choice(headings), *(cell(draw, j, own) for j, own in enumerate(times))])
    doubtful = {"Xyzzy", "Quantity", "Menge", "Lead time", "Setup"}
    is_ordinary = not doubtful & {column[0] for column in columns}

    names = [draw.choice(JOB_HEADINGS), *jobs]
    layout = draw.choice(["down", "down", "down", "nameless", "across", "long", "long"])
    if layout == "long":
        rows = _by_operation(draw, names, stages, times, columns)
    else:
        table = [[stage, *own] for stage, own in zip(stages, zip(*times, strict=True), strict=True)]
        for column in columns:
            table.insert(draw.randint(0, len(table)), column)
        if layout != "nameless":
            table.insert(0 if layout == "across" else draw.choice([0, 0, 1]), names)
        rows = table if layout == "across" else _with_more_rows(draw, table, names, stages)
        is_ordinary &= stages[0] != "Flocking" or layout == "down"
        if layout == "across" and stages[0] == "Flocking" and jobs[0] not in ("J1", "Order 101"):
            rows[0][0] = "Machine"  # or nothing at all would tell
    return Written(_saved(draw, rows), expected, is_ordinary)


def _with_more_rows(draw, columns, names, stages):
    """Perhaps a row of units, and one of totals."""
    rows = [list(row) for row in zip(*columns, strict=True)]
    if names in columns and draw.random() < 0.3:
        label = draw.choice(["Total", "Summe", "Grand total", "Σ", ""])
        rows.append([label if own is names else sum(own[1:]) if own[0] in stages else "" for own in columns])
    if draw.random() < 0.15:
        rows.insert(1, ["min" if own[0] in stages else "" for own in columns])
    return rows


def _by_operation(draw, names, stages, times, columns):
    """With a column of steps, the rows may come in any order within a job."""
    has_steps = draw.random() < 0.5
    step = [draw.choice(["Step", "Seq", "Op no", "Vorgang"])] * has_steps
    place = draw.choice(["Work centre", "Machine", "Arbeitsplatz", "Stage", "Resource"])
    time = draw.choice(["Time", "Duration", "ProcessingTime", "Dauer (min)", "Minutes"])
    rows = [[names[0], *step, place, time, *(column[0] for column in columns)]]
    for j, own in enumerate(times, 1):
        operations = [
            [names[j], *[10 * (k + 1)] * has_steps, stage, own[k], *(column[j] for column in columns)]
            for k, stage in enumerate(stages)
        ]
        rows += draw.sample(operations, len(operations)) if has_steps else operations
    return rows


def _saved(draw, rows):
    case = draw.choice([str, str, str.upper, str.lower])
    titles = draw.choice([[], [], [["Orders of week 12"], []]])
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=draw.choice(",;\t")).writerows(
        [*titles, [*map(case, map(str, rows[0]))], *rows[1:]]
    )
    return buffer.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16"]))
