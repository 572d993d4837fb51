"""The report as one HTML page that needs no other file."""

import base64
import io
from html import escape

from flowshop.export.charts.figures import drawing
from flowshop.reports import sections
from flowshop.reports.findings import Findings
from flowshop.reports.layouts import as_html
from flowshop.reports.plots import plots_of

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2733; max-width: 72rem;
  margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #c9d1da }
.scroll { overflow: auto; max-height: 90vh }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; text-align: left; vertical-align: top; border-bottom: 1px solid #e6eaee }
th { position: sticky; top: 0; background: #eef2f6 }
.n { text-align: right; white-space: nowrap }
.all { background: #eef2f6 }
.note, figcaption { color: #55626f; font-size: .9rem }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(30rem, 100%), 1fr));
  gap: 1.5rem; margin-top: 1.5rem }
figure { margin: 0 }
img { width: 100% }
"""


def page(studies: list[Findings], opening: list[str], closing: list[sections.Section]) -> str:
    """The text of the file: the opening paragraphs, each study's tables and plots, and the closing."""
    parts = ["<h1>Campaign report</h1>", *(f"<p>{escape(text)}</p>" for text in opening)]
    for findings in studies:
        results = sections.results(findings.study)
        parts.append(as_html(results._replace(notes=[sections.KEY, *results.notes]), level=2))
        parts += map(as_html, findings.by_method())
        parts += ["<div class=plots>", *_figures(findings), "</div>"]
        parts += map(as_html, [*findings.details(), *findings.by_shop()])
    parts += (as_html(section, level=2) for section in closing)
    head = (
        '<meta charset=utf-8><meta name=viewport content="width=device-width"><title>Campaign report</title>'
    )
    return (
        f"<!doctype html>\n<html lang=en>{head}<style>{_STYLE}</style>\n" + "\n".join(parts) + "\n</html>\n"
    )


def _figures(findings: Findings) -> list[str]:
    """Each plot as an HTML figure that holds its own SVG."""
    figures = []
    with drawing():
        for name, caption, figure in plots_of(findings):
            picture = io.BytesIO()
            figure.savefig(picture, format="svg")
            source = "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()
            image = f'<img alt="{name}" src="{source}">'
            figures.append(f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>")
    return figures
