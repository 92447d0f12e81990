# Each target builds its own environment in .venv, at the versions in requirements.lock.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(PYTHON) scripts/install.py
# An install that was cut short leaves this file, and is then due again.
UNFINISHED := $(wildcard .venv/unfinished)
# uv leaves it to Python to compile modules, which would otherwise do so anew in every process.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: report season lab test lint bench-tools lock $(UNFINISHED)

# Your own week: make report WEEK="export.xlsx" SERVICE="service.toml" FLAGS="--week auto"
# The names reach the shell as variables, so that quotes and dollar signs in them stay text.
override WEEK := $(value WEEK)
override SERVICE := $(value SERVICE)
export WEEK SERVICE
report: PREPARE := $(if $(WEEK),,--prepare-report)
report: .venv/installed
	$(BIN)/railweek report $(if $(WEEK),"$$WEEK") $(if $(SERVICE),--service "$$SERVICE") $(FLAGS)

season: .venv/installed
	$(BIN)/railweek run season

lab: .venv/installed
	$(BIN)/railweek lab

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadscope

lint: .venv/installed-dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy
	npm run --silent lint

bench-tools: .venv/installed
	$(INSTALL) --extras bench

# The file holds names and versions alone, so it works with any package index.
lock: .venv/installed
	.venv/uv/bin/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate --quiet --output-file requirements.lock

node_modules/.package-lock.json: package-lock.json
	npm ci --silent

.venv/installed: pyproject.toml requirements.lock $(UNFINISHED)
	@$(INSTALL) $(PREPARE)
	@touch $@

.venv/installed-dev: pyproject.toml requirements.lock $(UNFINISHED)
	@$(INSTALL) --extras dev,dask,notify
	@touch $@ .venv/installed
