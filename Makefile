# Each target makes its own virtual environment in .venv, and installs what it needs there.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run lab test compile lint bench validate

run: .venv/.run
	$(BIN)/allocation-explorer $(ARGS)

lab: .venv/.notebook
	$(BIN)/jupyter lab notebooks $(ARGS)

test: lint compile
	$(BIN)/pytest -n 2 --dist worksteal --durations 15 $(ARGS)

# The tests would do this themselves. As a target, `make -j2` runs it beside the linters.
compile: .venv/.dev
	$(BIN)/python -c "import explorer as ex; ex.compare(ex.random_problem(5, seed=0))"

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	for name in core analysis simulation files page load; do $(BIN)/python -m benchmarks.$$name || exit; done

validate: .venv/.bench
	$(BIN)/python -m benchmarks.validation

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.PRECIOUS: .venv/.%
.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@
