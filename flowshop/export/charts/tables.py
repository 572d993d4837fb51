"""What the HTML page says beside its chart: the late orders, the machines' loads and the bottleneck."""

from collections.abc import Iterable, Mapping
from html import escape

from flowshop.export import changes
from flowshop.export.charts.bars import Chart
from flowshop.export.loads import Load, Loads
from flowshop.export.orders import Order, late_orders
from flowshop.export.times import Times
from flowshop.instances.errors import counted


def findings(chart: Chart, orders: dict[str, Order], loads: Loads) -> str:
    """The few sentences above the chart."""
    times = chart.times
    sentences = []
    if times.clock:
        span = f"From {times.moment(0)} to {times.moment(loads.end)}"
        sentences.append(f"{span}. Values count time in {times.clock.unit}.")
    if chart.result.shop.due:
        sentences.append(f"Late orders: <strong>{len(late_orders(orders))} of {len(orders)}</strong>.")
    if loads.bottleneck is not None:
        stage = loads.of_stage(loads.bottleneck)
        use = f"in use for {stage.taken:.0%} of its working time"
        sentences.append(f"The bottleneck is <strong>{escape(stage.name)}</strong>, {use}.")
    if changed := chart.result.changes:
        jobs = f"{counted(len(changed.new_jobs), 'new job')}, {len(changed.cancelled_jobs)} cancelled"
        sentences.append(f"Planned again: {changes.counts(changed)}; {jobs}.")
    return " ".join(sentences)


def late_section(times: Times, orders: dict[str, Order], job_numbers: Mapping[str, int]) -> str:
    """The late orders, the latest first. Each row names its job, for the chart to point out."""
    rows = []
    for order in late_orders(orders):
        texts = times.deadline(order.due or 0), times.moment(order.end), times.elapsed(order.tardiness)
        name = f"<th><button>{escape(order.job)}</button></th>"
        rows.append(f'<tr data-job="j{job_numbers[order.job]}">{name}{_cells("td", texts)}</tr>')
    if not rows:
        return ""
    caption = "Click an order to find it in the chart."
    return _section("late", "Late orders", caption, ["order", "due", "finish", "late by"], rows)


def load_section(times: Times, loads: Loads) -> str:
    """Each machine's shares, as numbers and as one bar."""
    bottleneck = loads.bottleneck
    rows = [
        _load_row(times, load, stage == bottleneck) for stage, own in loads.by_stage.items() for load in own
    ]
    caption = f"Shares of the working time from {times.moment(loads.begin)} to {times.moment(loads.end)}."
    return _section(
        "loads", "Machines", caption, ["machine", "working time", "busy", "setup", "idle", ""], rows
    )


def _load_row(times: Times, load: Load, is_bottleneck: bool) -> str:
    busy, setup, _ = load.shares
    texts = [times.length(load.working), *(f"{share:.0%}" if load.working else "–" for share in load.shares)]
    meter = f'<i class="busy" style="width:{busy:.2%}"></i><i class="s" style="width:{setup:.2%}"></i>'
    name = escape(load.name) + (" <em>bottleneck</em>" if is_bottleneck else "")
    return f'<tr><th>{name}</th>{_cells("td", texts)}<td><div class="meter">{meter}</div></td></tr>'


def _section(name: str, heading: str, caption: str, columns: list[str], rows: list[str]) -> str:
    body = "\n".join(rows)
    table = f"<table><thead><tr>{_cells('th', columns)}</tr></thead><tbody>\n{body}\n</tbody></table>"
    return f'<section id="{name}"><h2>{heading}</h2><p>{caption}</p>{table}</section>'


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
