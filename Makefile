# Each target builds its own environment in .venv, at the versions in requirements.lock.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock

.PHONY: report season lab test lint bench-tools lock

# Your own week: make report WEEK="export.xlsx" SERVICE="service.toml" FLAGS="--week auto"
# The names reach the shell as variables, so that quotes and dollar signs in them stay text.
override WEEK := $(value WEEK)
override SERVICE := $(value SERVICE)
export WEEK SERVICE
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
	$(INSTALL) --editable ".[bench]"

# Needs uv. The file holds names and versions alone, so it works with any package index.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate --quiet --output-file requirements.lock

node_modules/.package-lock.json: package-lock.json
	npm ci --silent

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Railweek needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.lock | $(BIN)/python
	@echo "Installing Railweek into .venv. This takes a minute or two, once."
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml requirements.lock | $(BIN)/python
	@echo "Installing Railweek and its test tools into .venv. This takes a minute or two, once."
	$(INSTALL) --editable ".[dev,dask,notify]"
	@touch $@ .venv/installed
