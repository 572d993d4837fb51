"""Gantt charts, and the look that all our pictures share."""
