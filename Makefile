# This file only bootstraps the environment. The workflow is the Snakefile.
PYTHON ?= $(shell command -v python3.11 || command -v python3)
export PATH := $(CURDIR)/.venv/bin:$(PATH)
BIN := .venv/bin
READY := .venv/.ready

.PHONY: all setup test lint lab refresh bench

all: $(READY)
	$(BIN)/snakemake --cores all --quiet rules

setup: $(READY)

test: $(READY)
	$(BIN)/pytest --numprocesses auto --dist loadscope

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

lab: $(READY)
	$(BIN)/jupyter lab

refresh: $(READY)
	$(BIN)/snakemake refresh --cores all --quiet rules

bench: $(READY)
	for name in ensembles intervals analyses theorems rebuild; do $(BIN)/python benchmarks/$$name.py || exit; done

$(READY): requirements.lock pyproject.toml
	"$(PYTHON)" -m venv .venv
	@# connection-pool, which Snakemake needs, is pure Python and has no wheel.
	$(BIN)/python -m pip install --quiet --compile --only-binary :all: --no-binary connection-pool --no-deps -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
