PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run test test-postgresql test-package lint bench messages extract-messages

run: $(VENV)/.running
	$(BIN)/python manage.py serve $(ARGS)

test: $(VENV)/.developing
	scripts/find-or-install chromium
	$(BIN)/pytest $(ARGS)

test-postgresql: $(VENV)/.developing
	scripts/find-or-install chromium postgresql
	scripts/with-postgresql $(BIN)/pytest $(ARGS)

test-package: $(VENV)/.developing
	PYTHON=$(PYTHON) scripts/try-package

lint: $(VENV)/.developing
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

bench: $(VENV)/.running
	scripts/find-or-install wrk
	$(BIN)/python -m benchmarks $(ARGS)

# The admin is in English only. These two need GNU gettext; running the site does not.
extract-messages: $(VENV)/.running
	$(BIN)/python manage.py makemessages --locale es --no-location --no-obsolete \
		--ignore staff --ignore tests --ignore data

messages: extract-messages
	$(BIN)/python manage.py compilemessages --locale es --ignore $(VENV)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.running: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

$(VENV)/.developing: requirements.txt requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	touch $@ $(VENV)/.running
