"""A result as people read it: a plan in a spreadsheet, lists to hand out, or a chart."""
