"""Planners' spreadsheets: CSV files, folders of them, and xlsx workbooks. docs/formats.md has the layout."""
