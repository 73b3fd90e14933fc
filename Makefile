PYTHON ?= python3
BIN := .venv/bin
# A file's tests stay on one worker, so that its fixtures are made once.
PYTEST := $(BIN)/pytest -n auto --dist loadfile
ON_LOWEST ?= tests/compatibility/test_values.py tests/compatibility/test_format_1.py \
	tests/compatibility/test_release_0_2.py tests/oracles tests/store tests/market/reader

.PHONY: run test test-slow lowest lint wheel bench

run: .venv/installed
	$(BIN)/uabt backtest --pair PEP KO

test: .venv/installed-dev
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-dev
	$(PYTEST) -m slow

# The lowest version of each direct dependency, in an environment that is thrown away.
lowest: .venv/installed-dev
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	$(BIN)/uv venv --quiet --python $(BIN)/python "$$work/env"; \
	$(BIN)/uv pip install --quiet --python "$$work/env" --resolution lowest-direct --editable .; \
	$(BIN)/uv pip install --quiet --python "$$work/env" hypothesis psutil pyarrow pytest; \
	NUMBA_CACHE_DIR="$$work/kernels" "$$work/env/bin/pytest" -m "not slow" $(ON_LOWEST)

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
