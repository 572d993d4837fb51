"""What the rows and columns of a table of jobs are, settled from evidence before any time is read.

`settling.settle` is the way in. It asks, in this order:

- `orientation`: has the table headings, and are its rows jobs or stages?
- `summaries`: which rows are totals or footers?
- `operations`: has it a row for each operation?
- `names`: which column names the jobs?
- `verdicts`: what is each of the other columns?

The evidence is what a heading says (`headings`, with the words of `vocabulary`), whether it belongs to a
`series`, and what the cells below it show (`column`, `patterns`). What the user has `stated` goes before all
of it, and `cautions` has a last look at the outcome. What is clear is read with a notice, and what is in
doubt is refused with the choices.
"""
