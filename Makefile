# Each target sets up what it needs, in its own virtual environment.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
IS_RECENT = import sys; sys.exit(sys.version_info < (3, 11))

.PHONY: demo test lint benchmark hunt check-python

demo: $(VENV)/has-package
	$(BIN)/usdf analyze case_studies/plant/plant.xlsx

test: $(VENV)/has-test
	$(BIN)/python -m pytest -n 2 --dist worksteal

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/has-test
	$(BIN)/python -m tests.benchmarks

hunt: $(VENV)/has-test
	$(BIN)/python -m tests.hunt --models 20000 --processes 2

check-python:

# An environment of an older Python is made anew.
$(VENV)/pyvenv.cfg: check-python
	@$(BIN)/python -c '$(IS_RECENT)' 2>/dev/null || { \
		$(PYTHON) -c '$(IS_RECENT)' || { \
			echo "This needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12" >&2; exit 2; }; \
		if [ -f $(VENV)/pyvenv.cfg ]; then rm -r $(VENV); fi; \
		$(PYTHON) -m venv $(VENV); }

$(VENV)/has-package: pyproject.toml $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/has-%: pyproject.toml $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
