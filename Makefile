PYTHON ?= python3
# Each target makes its own environment, so a fresh machine needs only Python and a C compiler.
DEV ?= .venv
DEMO := .venv-demo
FROM ?= built
# PINS="-c tools/oldest.txt" tests on the oldest dependencies that pyproject.toml allows.
PINS ?=
BIN := $(abspath $(DEV))/bin

# The tests start hundreds of processes, each of which would compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test build lint test-fast test-checked test-install bench clean

demo:
	$(PYTHON) -m venv $(DEMO)
	$(DEMO)/bin/pip install --quiet .
	PATH="$(abspath $(DEMO))/bin:$$PATH" python examples/demo.py

test: lint test-checked test-fast test-install

$(DEV)/installed: pyproject.toml
	$(PYTHON) -m venv $(DEV)
	EDGEHUE_DEFER_BUILD=1 $(BIN)/pip install --quiet --no-compile --editable '.[dev]' $(PINS)
	touch $@

# Python would silently run a stale extension, so everything below rebuilds first.
build: $(DEV)/installed
	$(BIN)/python setup.py --quiet build_ext --inplace

lint: $(DEV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-fast: build
	$(BIN)/pytest -q -n 2

test-checked: $(DEV)/installed
	EDGEHUE_CHECKED=1 $(BIN)/python setup.py --quiet build --build-lib build/checked/lib
	PYTHONPATH=build/checked/lib $(BIN)/pytest -q -n 2 -m kernels

test-install: build
	$(BIN)/python tests/check_install.py $(FROM)

bench: build
	$(BIN)/python -m benchmarks

clean:
	rm -rf build dist $(DEMO) .venv src/*.egg-info
	find src -name '*.so' -delete
