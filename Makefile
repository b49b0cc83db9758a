PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick lint bench

run: .venv/run-installed
	$(BIN)/cbcore app

test: .venv/dev-installed
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal

quick: .venv/dev-installed
	$(BIN)/python -m pytest --quiet --numprocesses auto --dist worksteal --ignore tests/browser -m "not slow"

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/dev-installed
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.command
	$(BIN)/python -m benchmarks.browser
	$(BIN)/python -m benchmarks.calibration

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cbcore needs Python 3.11 or later: name one with make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/run-installed: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/dev-installed: requirements-dev.txt .venv/run-installed
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@
