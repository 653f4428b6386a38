PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-slow test-browser lint bench

demo: $(VENV)/.with-test
	@$(BIN)/ictourney compare

test: $(VENV)/.with-test
	$(BIN)/python -m compileall -q ictourney  # many tests start Python afresh
	$(PYTEST)

test-slow: $(VENV)/.with-test
	$(PYTEST) -m slow

test-browser: $(VENV)/.with-browser
	$(BIN)/pytest -m browser

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict

# make bench DATA=folder [SUITES="cascades scale"]
bench: $(VENV)/.with-bench
	$(BIN)/python benchmarks/run.py $(DATA) $(SUITES)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
