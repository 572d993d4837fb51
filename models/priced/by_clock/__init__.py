"""The relaxation for any sum: a path over the last job and a weighted mean of the machines' times."""
