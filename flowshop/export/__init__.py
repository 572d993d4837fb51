"""A result as a plan in a spreadsheet, or as a chart."""
