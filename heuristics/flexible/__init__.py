"""The searches for shops in which each machine has an order of its own."""
