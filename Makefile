# `make run` needs only Python 3.11 or later; the tests install Node.js and Chromium if they must.
# Choose the Python with `make run PYTHON=python3.12`, and pass options with ARGS, as in
# `make run ARGS=--no-browser` or `make test ARGS="-k lab"`.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check
PYTEST := $(BIN)/python -m pytest --numprocesses=logical --maxprocesses=4 --dist=loadfile

.PHONY: run test quick lint bench lowest newest versions warm chromium javascript

run: $(VENV)/.app $(VENV)/.compiled
	@$(BIN)/chase-explorer $(ARGS)

test: lint chromium warm
	$(PYTEST) $(ARGS)

quick: lint warm
	$(PYTEST) -m "not slow" $(ARGS)

lint: $(VENV)/.test javascript
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: chromium warm
	$(BIN)/python -m tests.benchmarks $(ARGS)

# The tests again, in an environment of their own: with each dependency at its lower bound, and
# with the newest Python on PATH, or the one in NEWEST.
NEWEST ?= $(shell for n in $$(seq 20 -1 11); do python3.$$n -V >/dev/null 2>&1 && echo python3.$$n && break; done)

lowest:
	$(MAKE) versions VENV=$(VENV)-lowest PINS='$(shell $(PYTHON) .ci/lowest.py)'

newest:
	$(MAKE) versions VENV=$(VENV)-newest PYTHON=$(NEWEST)

versions: javascript chromium warm
	@$(BIN)/python -V
	$(PYTEST) $(ARGS)

# Once, or each of pytest's processes would compile the same code.
warm: $(VENV)/.test $(VENV)/.compiled
	@$(BIN)/chase-explorer warm

javascript:
	sh .ci/javascript

chromium: $(VENV)/.test
	@sh .ci/chromium $(BIN)/python

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.app: pyproject.toml | $(BIN)/pip
	$(INSTALL) -e .
	@touch $@

$(VENV)/.test: pyproject.toml | $(BIN)/pip
	$(INSTALL) -e '.[test]' $(PINS)
	@touch $(VENV)/.app $@

# Numba's disk cache misses a change in a function that is called from another file.
$(VENV)/.compiled: $(shell find explorer/kernels explorer/algorithms explorer/fitting -name '*.py') | $(BIN)/pip
	@find explorer -name '*.nb[ic]' -delete
	@touch $@
