"""Beam searches, which build sequences job by job and keep only the most promising beginnings."""
