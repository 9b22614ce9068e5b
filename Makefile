PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

SEEDS ?= 0 100

.PHONY: demo test test-long compile lint bench

demo: $(VENV)/.product
	$(BIN)/python examples/demo.py

# The tests start Python many times. Each start would otherwise wake OpenBLAS's threads, which nothing uses,
# and translate the source again wherever bytecode is turned off.
test test-long: export OPENBLAS_NUM_THREADS = 1
test test-long: export PYTHONDONTWRITEBYTECODE =
test: compile
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder -m "not long"

test-long: compile
	$(BIN)/pytest -n 2 -m long
	$(BIN)/python -m tests.support.shift_shops $(SEEDS)

# Compiling first keeps the test processes from each doing it.
compile: $(VENV)/.dev
	$(BIN)/python -c "import fjsp_solver; fjsp_solver.precompile(); fjsp_solver.precompile('glvssa')"

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(if $(DATA),,$(error Name the folder of instances: make bench DATA=folder (see docs/benchmarks.md)))
	$(BIN)/python -m benchmarks.suite $(DATA) $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
