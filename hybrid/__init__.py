"""Which engines run for a method, on which threads, and what they hand each other."""
