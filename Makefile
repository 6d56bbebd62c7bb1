PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal
# As pip does for a wheel. Where Python may not write bytecode itself, every process would compile the package anew.
COMPILE := $(BIN)/python -m compileall -q predprey_sym

.PHONY: run test test-slow test-all lint bench theorems soundness fuzz derivations words

run: .venv/installed
	@$(COMPILE)
	$(BIN)/predprey check

test: .venv/installed-dev
	@$(COMPILE)
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-dev
	@$(COMPILE)
	$(PYTEST) -m slow

test-all: test test-slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed
	@$(COMPILE)
	$(BIN)/python benchmarks/speed.py

theorems: .venv/installed
	$(BIN)/python benchmarks/theorems.py

soundness: .venv/installed-dev
	$(BIN)/python benchmarks/soundness.py

fuzz: .venv/installed
	for format in toml txt tex md ode R m py jl xml wl; do $(BIN)/python benchmarks/fuzz_readers.py $$format 120 || exit 1; done

derivations: .venv/installed
	$(BIN)/python derivations/regenerate.py

words: .venv/installed
	$(BIN)/python docs/word_tables.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@ .venv/installed
