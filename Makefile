ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
PATH_SEPARATOR := ;
else
PYTHON ?= python3
SCRIPTS := bin
PATH_SEPARATOR := :
endif

# The tests start hundreds of processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

# Tests spend a fifth of their time waiting, so a third worker keeps two cores busy.
WORKERS ?= 3
# Slow tests lie side by side, and would otherwise be left to one worker at the end.
SHARED_OUT := -n $(WORKERS) --dist worksteal
BIN := .venv/$(SCRIPTS)
INSTALLED := .venv/installed
COMPILED := build/compiled/installed
COMPILED_PACKAGES := build/compiled/venuesim/_packages
USE_COMPILED := PYTHONPATH="$(CURDIR)/$(COMPILED_PACKAGES)$(PATH_SEPARATOR)$(CURDIR)/build/compiled"
LOWEST := build/lowest/installed
LOWEST_BIN := build/lowest/$(SCRIPTS)
WIRE_TESTS := client/test_sessions.py client/test_venue.py e2e/test_feed_recovery.py e2e/test_sessions.py \
	venuesim/test_server.py
LIBRARY_TESTS := certify/test_reports.py scenario store/test_restart.py venuesim
TEST_TOOLS := hypothesis jsonschema openpyxl pytest pytest-asyncio pytest-timeout pytest-xdist trustme
HOT_TESTS := test_build.py test_native.py e2e exchange gateway inquiries marketdata quickfix \
	scenario/test_command.py store/test_kill*.py store/test_restart.py store/test_save_and_restore.py \
	venuesim/test_api*.py
SOURCES := $(shell find exchange gateway marketdata venuesim venuewire config -type f ! -name '*.pyc')

.PHONY: run test test-compiled test-install test-lowest builds benchmark lint format lock

run: $(INSTALLED)
	$(BIN)/venuesim run $(FILE)

test: $(INSTALLED)
	$(BIN)/pytest $(SHARED_OUT) --ignore tests/install

# Builds and installs the package in each way that a user might.
test-install: $(INSTALLED)
	$(BIN)/pytest -n $(WORKERS) --dist loadgroup tests/install

# The tests that lean on libraries, with the oldest that pyproject.toml allows. Then the wire's, without uvloop.
test-lowest: $(LOWEST)
	$(LOWEST_BIN)/pip install --quiet --constraint build/lowest/bounds.txt uvloop
	$(LOWEST_BIN)/pytest $(SHARED_OUT) $(addprefix tests/,$(LIBRARY_TESTS))
	$(LOWEST_BIN)/pip uninstall --quiet --yes uvloop
	$(LOWEST_BIN)/pytest $(SHARED_OUT) $(addprefix tests/,$(WIRE_TESTS))

# The tests that reach the hot modules, against a wheel in which they are compiled.
test-compiled: $(COMPILED)
	$(USE_COMPILED) $(BIN)/pytest $(SHARED_OUT) -o "pythonpath=$(COMPILED_PACKAGES) build/compiled ." \
		$(addprefix tests/,$(HOT_TESTS))

builds: $(COMPILED) $(LOWEST)

benchmark: $(COMPILED)
	$(USE_COMPILED) $(BIN)/python -m benchmarks $(ARGS)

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

$(INSTALLED): pyproject.toml requirements.lock venuesim/startup.py
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("venuesim needs Python 3.11 or later, and this is %d.%d. Name another, as in: make run PYTHON=python3.12" % sys.version_info[:2])'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.lock --editable ".[dev]"
	touch $@

$(LOWEST): $(INSTALLED)
	$(BIN)/python -m venv --clear $(@D)
	$(BIN)/python .ci/lowest.py > $(@D)/bounds.txt
	$(LOWEST_BIN)/pip install --quiet --constraint $(@D)/bounds.txt --editable . $(TEST_TOOLS)
	touch $@

$(COMPILED): $(INSTALLED) hatch_build.py $(SOURCES)
	rm -rf $(@D)
	VENUESIM_COMPILE=1 $(BIN)/pip install --quiet --no-deps --target $(@D) .
	touch $@
