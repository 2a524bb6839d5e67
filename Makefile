PYTHON ?= python3
BIN := .venv/bin
# The tests start quadres some hundreds of times, which is quicker with its bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-quick test-oldest test-long test-wine lint wheel-check benchmark records orbits plans schedules paper

demo: .venv/.verilator
	$(BIN)/quadres generate 47 --arch algebraic -o build/demo
	$(BIN)/quadres verify 47 --arch algebraic
	$(BIN)/quadres generate golay --arch trellis -o build/demo
	$(BIN)/quadres verify golay --arch trellis

test: .venv/.test
	$(BIN)/python tools/compile_kernels.py
	$(BIN)/pytest -n auto --dist worksteal

test-quick: .venv/.test
	$(BIN)/pytest -n auto --dist worksteal -m "quick and not long and not records"

test-oldest:
	$(PYTHON) -m venv --clear build/oldest
	$(PYTHON) tools/lowest_versions.py > build/oldest/lowest.txt
	build/oldest/bin/python -m pip install --quiet -c build/oldest/lowest.txt --editable '.[test]'
	NUMBA_CACHE_DIR=$(CURDIR)/build/oldest/cache build/oldest/bin/pytest -n auto --dist worksteal -m "quick and not long and not records"

test-long: .venv/.test
	$(BIN)/pytest -n auto --dist worksteal -m long

test-wine: .venv/.test
	tools/under_wine.sh

lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/basedpyright

wheel-check: .venv/.test
	$(BIN)/pytest -m installed

benchmark: .venv/.verilator
	$(BIN)/python benchmarks/speed.py

records: .venv/.test
	$(BIN)/python benchmarks/records.py
	$(BIN)/pytest -m records

orbits: .venv/.verilator
	$(BIN)/python tools/run_orbits.py

plans: .venv/.verilator
	$(BIN)/python tools/make_plans.py

schedules: .venv/.verilator
	$(BIN)/python tools/make_schedules.py

paper: .venv/.verilator
	$(BIN)/quadres paper --full -o docs/paper

$(BIN)/python:
	$(PYTHON) -m venv .venv

# .venv/.NAME records that the extra NAME is installed.
.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
