PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint wheel bench

run: .venv/installed
	$(BIN)/uabt backtest --pair PEP KO

test: .venv/installed-dev
	$(BIN)/pytest -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The wheel must work with no extras, and away from this folder.
wheel: | $(BIN)/python
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir "$$work" .; \
	$(BIN)/python -m venv "$$work/env"; cd "$$work"; \
	env/bin/pip install --quiet uabt-*.whl; \
	env/bin/uabt backtest --pair PEP KO; \
	env/bin/uabt report

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*,cluster,learn]'
	@touch $@ .venv/installed
