PYTHON ?= python3
STUDY ?= fig10
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test quick lowest check format bench docs clean

run: $(VENV)/.product
	$(BIN)/earthsweep run $(STUDY)

test: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

quick: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m "not slow"

# The lowest releases have wheels for Python 3.11 and 3.12.
lowest:
	$(PYTHON) -m venv build/lowest
	$(PYTHON) .ci/lowest.py > build/lowest/constraints.txt
	build/lowest/bin/python -m pip install --quiet -c build/lowest/constraints.txt --editable ".[test]"
	build/lowest/bin/pytest -n auto --maxprocesses 4 --dist worksteal -m "not slow"

# mypy must see the folders under their installed names.
check: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R sweep build/typed/earthsweep && cp -R kernels configs build/typed/earthsweep/
	MYPYPATH=build/typed $(BIN)/mypy -p earthsweep

format: $(VENV)/.dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/kernels_against_peers.py
	$(BIN)/python benchmarks/start_up.py
	$(BIN)/python benchmarks/scale.py

docs: $(VENV)/.product
	$(BIN)/python docs/generate.py

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
