"""The vocabulary: shops, schedules, the checker, file formats and the contract of an engine."""
