"""`python -m flowshop`."""

from flowshop.cli.entry import run

if __name__ == "__main__":
    run()
