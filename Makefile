PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: all readme test lint bench properties

# Every table, figure and verdict of the five papers, then the report. They go to OUT if it is
# given, else to outputs, or to outputs/trial where FLAGS ask for a partial or non-default run.
all: $(VENV)/.installed
	$(BIN)/reprotables run all --report $(if $(OUT),--out "$(OUT)") $(FLAGS)

# What the READMEs quote from outputs.
readme: $(VENV)/.installed
	$(BIN)/python docs/quote_results.py

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

# Each study is checked apart, since they share module names.
lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy reprotables benchmarks docs
	for study in studies/*/; do $(BIN)/mypy $$study || exit 1; done

bench: $(VENV)/.installed
	$(BIN)/python benchmarks/run.py $(FLAGS)

properties: $(VENV)/.installed
	PYTHONPATH=benchmarks $(BIN)/python -m battery $(FLAGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.installed
