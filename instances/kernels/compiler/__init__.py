"""Savings on numba's way of compiling, which users wait for at the first solve of each kind of shop.

Only our own functions are compiled so. Other code in the process is compiled as before.
"""
