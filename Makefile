# Needs only Python 3.11 or later and make. Choose the Python with `make run PYTHON=python3.12`,
# and pass options with ARGS, as in `make run ARGS=--no-browser` or `make test ARGS="-k lab"`.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest --numprocesses=logical --maxprocesses=4 --dist=loadfile

.PHONY: run test quick warm lint bench chromium

run: .venv/.app .venv/.compiled
	@$(BIN)/chase-explorer $(ARGS)

test: lint chromium warm
	$(PYTEST) $(ARGS)

quick: lint warm
	$(PYTEST) -m "not slow" $(ARGS)

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: chromium .venv/.compiled
	$(BIN)/python -m tests.benchmarks $(ARGS)

# Once, or each of pytest's processes would compile the same code.
warm: .venv/.test .venv/.compiled
	@$(BIN)/chase-explorer warm

chromium: .venv/.test
	@sh .ci/chromium $(BIN)/python

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check -e .
	@touch $@

.venv/.test: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check -e '.[test]'
	@touch .venv/.app $@

# Numba's disk cache misses a change in a function that is called from another file.
.venv/.compiled: $(shell find explorer/kernels explorer/algorithms explorer/fitting -name '*.py') | $(BIN)/pip
	@find explorer -name '*.nb[ic]' -delete
	@touch $@
