PYTHON ?= python3
# Each target makes its own environment, so a fresh machine needs only Python and a C compiler.
DEV ?= .venv
DEMO := .venv-demo
FROM ?= built
# PINS="-c tools/oldest.txt" tests on the oldest dependencies that pyproject.toml allows.
PINS ?=
CHECKED ?= kernels
BIN := $(abspath $(DEV))/bin
PIP := $(BIN)/pip install --quiet --no-compile $(PINS)
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal
BUILT := -o compile -o compile-checked

# The tests start hundreds of processes, each of which would compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test build lint test-fast test-checked test-install test-handout bench clean compile compile-checked

demo:
	$(PYTHON) -m venv $(DEMO)
	$(DEMO)/bin/pip install --quiet --no-compile .
	PATH="$(abspath $(DEMO))/bin:$$PATH" python examples/demo.py

# Steps that keep one core busy run beside others.
test:
	$(MAKE) -j3 lint compile compile-checked
	$(MAKE) $(BUILT) test-fast
	EDGEHUE_EXAMPLES=15 $(MAKE) $(BUILT) -j2 test-checked test-install CHECKED='kernels and not long'

# This much is enough to compile, so that can begin while the rest is installed.
$(DEV)/compiler: pyproject.toml
	$(PYTHON) -m venv $(DEV)
	$(PIP) 'setuptools>=77' 'Cython>=3.3,<4'
	EDGEHUE_DEFER_BUILD=1 $(PIP) --no-build-isolation --no-deps --editable .
	touch $@

$(DEV)/installed: $(DEV)/compiler
	$(PIP) 'edgehue[dev]'
	touch $@

compile: $(DEV)/compiler
	$(BIN)/python setup.py --quiet build_ext --inplace

compile-checked: $(DEV)/compiler
	EDGEHUE_CHECKED=1 $(BIN)/python setup.py --quiet build --build-lib build/checked/lib

# Python would silently run a stale extension, so everything below rebuilds first.
build: $(DEV)/installed compile

lint: $(DEV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-fast: build
	$(PYTEST)

test-checked: $(DEV)/installed compile-checked
	PYTHONPATH=build/checked/lib $(PYTEST) -m '$(CHECKED)'

test-install: build
	$(BIN)/python tests/check_install.py $(FROM)

# It needs Chromium and Poppler, so `make test` leaves it out.
test-handout: build
	$(BIN)/pytest -q tests/check_handout.py

bench: build
	$(PIP) gcol
	$(BIN)/python -m benchmarks

clean:
	rm -rf build dist $(DEMO) .venv src/*.egg-info
	find src -name '*.so' -delete
