"""What a run is made of: the engines' contract, the best schedule that they share, and the clock."""
