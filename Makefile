PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run test test-quick test-postgresql test-package test-container lint bench mutation messages pictures

run: $(VENV)/.running
	$(BIN)/python manage.py serve $(ARGS)

test: $(VENV)/.developing
	tools/scripts/find-or-install chromium
	$(BIN)/pytest -n auto $(ARGS)

test-quick: $(VENV)/.developing
	$(BIN)/pytest -n auto -m "not slow" $(ARGS)

test-postgresql: $(VENV)/.developing
	tools/scripts/find-or-install chromium postgresql
	tools/scripts/with-postgresql $(BIN)/pytest -n auto $(ARGS)

test-package: $(VENV)/.developing
	PYTHON=$(PYTHON) tools/scripts/try-package

test-container:
	tools/scripts/find-or-install buildah curl
	BASE=$(BASE) tools/scripts/try-container

lint: $(VENV)/.developing
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

bench: $(VENV)/.running
	tools/scripts/find-or-install wrk
	$(BIN)/python -m tools.benchmarks $(ARGS)

mutation: $(VENV)/.developing
	$(BIN)/python -m tools.mutation $(ARGS)

pictures: $(VENV)/.developing
	tools/scripts/find-or-install chromium
	$(BIN)/python -m tools.pictures

# Run it once to list new strings in the catalog, and again when they are translated.
messages: $(VENV)/.developing
	$(BIN)/pybabel -q extract -F pyproject.toml -k gettext_noop --no-location -o $(VENV)/messages.pot .
	$(BIN)/pybabel -q update -d locale -i $(VENV)/messages.pot --ignore-obsolete \
		--no-fuzzy-matching --ignore-pot-creation-date
	$(BIN)/pybabel compile -d locale

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.running: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

$(VENV)/.developing: requirements.txt requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	touch $@ $(VENV)/.running
