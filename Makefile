# make year CONFIG=jiangsu2018.yaml [INPUT=path] [OUT=folder]
# make test | lint | test-thorough | test-slurm | bench [ONLY="grid year decade"] | docs | pins

PYTHON ?= python3
CONFIG := jiangsu2018.yaml
INPUT :=
OUT :=
ONLY :=
BIN := .venv/bin

# Names reach the commands through the environment, unexpanded, so that they stay text.
unexport CONFIG INPUT OUT ONLY
export TWINSEA_CONFIG := $(value CONFIG)
export TWINSEA_INPUT := $(value INPUT)
export TWINSEA_OUT := $(value OUT)
export TWINSEA_ONLY := $(value ONLY)
MAKEOVERRIDES :=

.PHONY: year test lint test-thorough test-slurm bench docs pins

year: .venv/run.installed
	@$(BIN)/twinsea run $${TWINSEA_INPUT:+"--input=$$TWINSEA_INPUT"} $${TWINSEA_OUT:+"--out=$$TWINSEA_OUT"} \
		-- "$$TWINSEA_CONFIG"

test: .venv/dev.installed
	$(BIN)/twinsea compile
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --max-worker-restart=0 --dist=loadfile

lint: .venv/dev.installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

test-thorough: .venv/dev.installed
	$(BIN)/pytest -m thorough --numprocesses=auto --maxprocesses=4 --max-worker-restart=0

test-slurm: .venv/dev.installed
	$(BIN)/pytest -m slurm

bench: .venv/dev.installed
	$(COMPILE_SOURCE)
	$(BIN)/python -m benchmarks $$TWINSEA_ONLY

docs: .venv/dev.installed
	$(BIN)/python -m tests.support.references

pins: .venv/run.installed
	$(BIN)/pip install --quiet uv
	$(COMPILE_PINS) requirements/dev.in -o requirements/dev.txt
	$(COMPILE_PINS) -c requirements/dev.txt -o requirements/run.txt

# pip compiles what it installs, but not a checkout; where Python may not write, each start would.
COMPILE_SOURCE = $(BIN)/python -m compileall -q pipeline kernels
COMPILE_PINS = $(BIN)/uv pip compile -q --universal --python-version 3.11 --no-annotate --no-header \
	pyproject.toml --extra cluster

.venv/run.installed: requirements/run.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("twinsea needs Python 3.11 or later: set PYTHON=")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps -r requirements/run.txt -e .
	$(COMPILE_SOURCE)
	touch $@

.venv/dev.installed: requirements/dev.txt .venv/run.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps -r requirements/dev.txt
	touch $@
