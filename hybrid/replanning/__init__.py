"""Planning again: what remains to do after the past, and the new plan that is nearest the old."""
