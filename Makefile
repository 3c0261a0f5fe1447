PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
COMPILED := build/compiled/installed
HOT_TESTS := test_build.py e2e exchange gateway marketdata quickfix scenario/test_command.py \
	store/test_kill.py store/test_restart.py store/test_save_and_restore.py venuesim/test_api*.py
SOURCES := $(shell find exchange gateway marketdata venuesim venuewire config -type f ! -name '*.pyc')

.PHONY: run test test-compiled benchmark lint format lock

run: $(INSTALLED)
	$(BIN)/venuesim run $(FILE)

test: $(INSTALLED)
	$(BIN)/pytest -n 2

# The tests that reach the hot modules, against a wheel in which they are compiled.
test-compiled: $(COMPILED)
	PYTHONPATH=$(CURDIR)/build/compiled $(BIN)/pytest -n 2 -o "pythonpath=build/compiled ." \
		--ignore tests/e2e/test_sandbox.py $(addprefix tests/,$(HOT_TESTS))

benchmark: $(COMPILED)
	PYTHONPATH=$(CURDIR)/build/compiled $(BIN)/python -m benchmarks $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

format: $(INSTALLED)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

# Needs uv. The lock holds versions only, so it installs from whichever index pip is set to use.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-annotate \
		--custom-compile-command "make lock" pyproject.toml -o requirements.lock

$(INSTALLED): pyproject.toml requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.lock --editable ".[dev]"
	touch $@

$(COMPILED): $(INSTALLED) hatch_build.py $(SOURCES)
	rm -rf $(@D)
	VENUESIM_COMPILE=1 $(BIN)/pip install --quiet --no-deps --target $(@D) .
	touch $@
