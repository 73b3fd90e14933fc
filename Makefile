PYTHON ?= python3
BIN := .venv/bin
# A file's tests stay on one worker, so that its fixtures are made once.
PYTEST := $(BIN)/pytest -n auto --dist loadfile
ON_LOWEST ?= tests/compatibility/test_values.py tests/compatibility/test_format_1.py \
	tests/compatibility/test_release_0_2.py tests/oracles tests/store tests/data/reader

UV := .venv/uv/bin/uv
GET_UV := -m pip install --quiet --constraint constraints.txt --target .venv/uv uv
# uv reads none of pip's settings, so it gets pip's index unless the environment gives it its own.
PIP_INDEX := $$({ $(BIN)/python -m pip config list || $(PYTHON) -m pip config list; } 2>/dev/null \
	| sed -n "s/.*\.index-url='\(.*\)'/\1/p" | head -n 1)
UV_PIP := UV_INDEX_URL=$${UV_INDEX_URL:-$${PIP_INDEX_URL:-$(PIP_INDEX)}} $(UV) --quiet --system-certs pip
PINNED := --constraints constraints.txt
# A pin with no wheel for this Python should fail at once, and not start a compiler.
WHEELS := --only-binary :all: --no-binary uabt

# uv leaves Python's bytecode to the first import, and without it each start takes seconds more.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow lowest lint wheel bench pins

run: .venv/installed
	$(BIN)/uabt backtest --pair PEP KO

test: .venv/installed-test
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-dev
	$(PYTEST) -m slow

# The lowest version of each direct dependency, in an environment that is thrown away.
lowest: | $(UV)
	@set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	$(BIN)/python -m venv --without-pip "$$work/env"; \
	$(UV_PIP) install --python "$$work/env" --resolution lowest-direct --editable .; \
	$(UV_PIP) install --python "$$work/env" $(PINNED) hypothesis psutil pyarrow pytest pytest-xdist; \
	NUMBA_CACHE_DIR="$$work/kernels" "$$work/env/bin/pytest" -n auto --dist loadfile \
		-m "not slow" $(ON_LOWEST)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The wheel must work with no extras, and away from this folder.
wheel: | $(UV)
	@set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	$(BIN)/python -m venv --without-pip "$$work/env"; \
	$(UV_PIP) install --python "$$work/env" $(PINNED) --reinstall-package uabt .; \
	cd "$$work"; \
	env/bin/uabt backtest --pair PEP KO; \
	env/bin/uabt report

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

# Moves every pin to the newest version that pyproject.toml allows on the oldest Python.
pins: | $(UV)
	@$(UV_PIP) compile pyproject.toml --all-extras --upgrade --universal --python-version 3.11 \
		--fork-strategy fewest --no-annotate --custom-compile-command "make pins" -o constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv --without-pip .venv

# Putting pip in .venv takes seconds, so that is only for a Python that has none.
$(UV): | $(BIN)/python
	@$(PYTHON) $(GET_UV) 2>/dev/null || { $(BIN)/python -m ensurepip && $(BIN)/python $(GET_UV); }

.venv/installed: PACKAGE := .
.venv/installed-test: PACKAGE := .[test]
.venv/installed-dev: PACKAGE := .[dev,cluster,learn]
.venv/installed-bench: PACKAGE := .[bench,cluster,learn]
.venv/installed-%: BYTECODE := --compile-bytecode
.venv/installed $(addprefix .venv/installed-,test dev bench): pyproject.toml constraints.txt | $(UV)
	@echo "Installing $(PACKAGE) into .venv"
	@$(UV_PIP) install --python .venv $(PINNED) $(WHEELS) $(BYTECODE) pip --editable '$(PACKAGE)' || { \
		echo "uv could not install the tested versions. pip now takes the newest that fit." >&2; \
		$(BIN)/python -m ensurepip >/dev/null; \
		$(BIN)/python -m pip install --quiet --prefer-binary --editable '$(PACKAGE)'; }
	@touch $@ .venv/installed
