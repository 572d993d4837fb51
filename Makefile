PYTHON ?= python3
BIN := .venv/bin
# The install compiles no byte code. Without writing it later, each new process would parse the libraries again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo lint test

demo: .venv/installed
	$(BIN)/flowshop solve ta051 --time-limit 3

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test: lint
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --disable-pip-version-check -e ".[dev]"
	touch $@
