"""Reading xlsx workbooks: each cell as its user sees it, or marked as one that cannot be trusted.

openpyxl writes our workbooks, but does not read them. Row by row, it tells neither what is merged or hidden
nor whether a formula was computed. It also warns of ordinary files, and warnings can only be held back for
the whole process.
"""
