# Name a Python, as in `make run PYTHON=python3.14`, to have .venv made again with it.
PYTHON ?=
NEWEST_PYTHON := 3.14
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run test test-quick test-postgresql test-package test-newest-python test-container lint bench
.PHONY: mutation messages pictures always

run: $(VENV)/.running
	$(BIN)/python manage.py serve $(ARGS)

test: $(VENV)/.developing
	tools/scripts/find-or-install chromium
	$(BIN)/pytest -n auto $(ARGS)

test-quick: $(VENV)/.developing
	$(BIN)/pytest -n auto -m "not slow" $(ARGS)

test-postgresql: $(VENV)/.developing
	tools/scripts/find-or-install chromium postgresql pgbouncer
	tools/scripts/with-postgresql $(BIN)/pytest -n auto $(ARGS)

test-package: $(VENV)/.developing
	PYTHON=$(BIN)/python tools/scripts/try-package

test-newest-python:
	python=$$(tools/scripts/find-python $(NEWEST_PYTHON)) && PYTHON=$$python tools/scripts/try-package

test-container:
	tools/scripts/find-or-install buildah curl
	BASE=$(BASE) tools/scripts/try-container $(ARGS)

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
	$(BIN)/pybabel -q extract -F pyproject.toml -k gettext_noop -c Translators: --no-location -o $(VENV)/messages.pot .
	$(BIN)/pybabel -q update -d locale -i $(VENV)/messages.pot --ignore-obsolete \
		--no-fuzzy-matching --ignore-pot-creation-date
	$(BIN)/pybabel compile -d locale

# This is checked every time, and changes only when the environment is made again.
$(VENV)/pyvenv.cfg: always
	@tools/scripts/make-venv $(VENV) "$(PYTHON)"

$(VENV)/.running: requirements.txt $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

$(VENV)/.developing: requirements.txt requirements-dev.txt $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	touch $@ $(VENV)/.running
