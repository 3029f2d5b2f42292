PYTHON ?= python3
STUDY ?= fig10
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test audit quick lowest check format bench bench-releases docs clean FORCE

run: $(VENV)/.product
	$(BIN)/earthsweep run $(STUDY)

test: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m "not audit"

audit: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m audit

quick: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m "not slow and not audit"

# The lowest releases have wheels for Python 3.11 and 3.12.
lowest:
	$(PYTHON) -m venv build/lowest
	$(PYTHON) .ci/lowest.py > build/lowest/constraints.txt
	build/lowest/bin/python -m pip install --quiet -c build/lowest/constraints.txt --editable ".[test]"
	build/lowest/bin/pytest -n auto --maxprocesses 4 --dist worksteal -m "not slow and not audit"

check: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p earthsweep
	$(BIN)/pyright --pythonpath $(BIN)/python

format: $(VENV)/.dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/kernels_against_peers.py
	$(BIN)/python benchmarks/slow_kernels.py
	$(BIN)/python benchmarks/default_file.py
	$(BIN)/python benchmarks/limit_analysis.py
	$(BIN)/python benchmarks/start_up.py
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/questions.py
	$(BIN)/python benchmarks/own_models.py
	$(BIN)/python benchmarks/functions.py
	$(BIN)/python benchmarks/sampling.py options large
	$(BIN)/python benchmarks/clusters.py
	$(BIN)/python benchmarks/explorer.py
	$(BIN)/python benchmarks/tables.py
	$(BIN)/python benchmarks/sheets.py

# Whether anything has become slower than it was in a release.
bench-releases: $(VENV)/.bench
	$(BIN)/python benchmarks/against_release.py
	$(BIN)/python benchmarks/flags.py
	$(BIN)/python benchmarks/reading.py
	$(BIN)/python benchmarks/sampling.py first plain

docs: $(VENV)/.dev
	$(BIN)/python docs/generate.py

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# The install links each file, so it is renewed when one is added, moved or deleted.
build/files: FORCE
	@mkdir -p build
	@find sweep kernels configs -type f ! -name '*.pyc' | sort > $@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

$(VENV)/.product: pyproject.toml build/files | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml build/files | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
