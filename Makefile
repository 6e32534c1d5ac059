PYTHON ?= $(shell command -v python3.11 || echo python3)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: run test test-slow test-lowest ui lint constraints fleet

run: .venv/installed
	$(BIN)/sojourn run data/oil-terminal

test: .venv/installed
	$(PYTEST)

test-slow: .venv/installed
	$(PYTEST) -m slow

# The tests but those of tests/system, with each direct dependency at the floor that pyproject.toml gives.
LOWEST := .venv/lowest
test-lowest:
	test -x $(LOWEST)/tools/bin/uv || { $(PYTHON) -m venv $(LOWEST)/tools && $(LOWEST)/tools/bin/pip install --quiet uv; }
	$(LOWEST)/tools/bin/uv venv --quiet --clear --python $(PYTHON) $(LOWEST)/env
	$(LOWEST)/tools/bin/uv pip compile pyproject.toml --extra s3 --extra fleet --resolution lowest-direct \
		--python $(LOWEST)/env --no-header --no-annotate --quiet >$(LOWEST)/pins.txt
	$(LOWEST)/tools/bin/uv pip install --quiet --compile-bytecode --python $(LOWEST)/env \
		--constraint $(LOWEST)/pins.txt --editable '.[dev,s3,fleet]'
	$(LOWEST)/env/bin/pytest --ignore tests/system -m "not browser" $(TESTS)

ui: .venv/installed
	$(BIN)/sojourn ui data

lint: .venv/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

# PostgreSQL, Redis, two Celery workers and the Dagster UI on 127.0.0.1, over the studies in STUDIES.
STUDIES ?= data
PORT ?= 3000
fleet: .venv/fleet-installed
	$(BIN)/python deploy/fleet.py "$(STUDIES)" $(PORT)

# Needs uv. Pins whatever pyproject.toml's ranges allow today.
constraints:
	uv pip compile pyproject.toml --extra dev --extra fleet --python-version 3.11 --universal --upgrade \
		--no-header --no-annotate --quiet --output-file constraints.txt

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) --editable '.[dev]'
	touch $@

.venv/fleet-installed: .venv/installed
	$(INSTALL) --editable '.[fleet]'
	touch $@
