PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SATNOGS_VENV ?= .venv-satnogs
BIOME := $(VENV)/node_modules/.bin/biome

.PHONY: demo test test-quick test-satnogs lint docs pins install-check lowest-check benchmark

demo: $(VENV)/.installed
	@$(BIN)/tracker demo

test: $(VENV)/.installed-test
	$(BIN)/pytest -n auto

test-quick: $(VENV)/.installed-test
	$(BIN)/pytest -n auto -m 'not integration'

test-satnogs: $(VENV)/.installed-test $(SATNOGS_VENV)/.installed
	TRACKER_TEST_SATNOGS=$(abspath $(SATNOGS_VENV)) $(BIN)/pytest tests/satnogs_network

lint: $(VENV)/.installed-test $(VENV)/.installed-lint $(BIOME)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) ci --error-on-warnings

docs: $(VENV)/.installed
	$(BIN)/python docs/generate.py

pins: $(VENV)/.installed-test
	TRACKER_REWRITE_PINS=1 $(BIN)/pytest -q tests/surface
	git diff --stat tests/surface/pins

install-check: $(VENV)/.installed-lint
	$(BIN)/python .ci/check_install.py

lowest-check: | $(BIN)/python
	$(BIN)/python .ci/check_lowest.py

benchmark: $(VENV)/.installed-benchmark
	$(BIN)/python -m benchmarks.passes
	$(BIN)/python -m benchmarks.commands
	$(BIN)/python -m benchmarks.eclipses
	$(BIN)/python -m benchmarks.sez
	$(BIN)/python -m benchmarks.watch
	$(BIN)/python -m benchmarks.network
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.daemon
	$(BIN)/python -m benchmarks.soak
	$(BIN)/python -m benchmarks.takeover
	$(BIN)/python -m benchmarks.mishaps
	$(BIN)/python -m benchmarks.simulation
	$(BIN)/python -m benchmarks.kepler
	$(BIN)/python -m benchmarks.after_launch
	$(BIN)/python -m benchmarks.timing_replay
	$(BIN)/python -m benchmarks.doppler
	$(BIN)/python -m benchmarks.numerical
	$(BIN)/python -m benchmarks.planning
	$(BIN)/python -m benchmarks.network_plans
	$(BIN)/python -m benchmarks.web
	$(BIN)/python -m benchmarks.pointing
	$(BIN)/python -m benchmarks.tracking
	$(BIN)/python -m benchmarks.slow_rotator
	$(BIN)/python -m benchmarks.radios
	$(BIN)/python -m benchmarks.frames

$(BIOME): | $(BIN)/python
	npm install --silent --no-save --no-package-lock --prefix $(VENV) @biomejs/biome@2.6.11

$(SATNOGS_VENV)/.installed: tests/satnogs_network/install.py
	$(PYTHON) -m venv --clear $(SATNOGS_VENV)
	$(SATNOGS_VENV)/bin/python $<
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tracker needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@$(BIN)/python -m compileall -q tracker plugins
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	@$(BIN)/python -m compileall -q tracker plugins
	@touch $@
