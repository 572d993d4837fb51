"""The searches for shops in which all stages run the jobs in one order."""
