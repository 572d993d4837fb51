"""Planners' spreadsheets: CSV files, folders of them, and workbooks. docs/spreadsheets.md describes them."""
