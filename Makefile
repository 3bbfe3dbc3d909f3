# Every target does its own set-up, in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(wildcard cython_src/*/*) setup.py pyproject.toml

.PHONY: demo test soak test-checked lint experiments wheel clean

demo: $(VENV)/built
	$(BIN)/gflow solve instances/district_heat

test: $(VENV)/built $(VENV)/tools
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

# The differential tests on many seeds: make soak MODELS=20000 NETWORKS=5000 RULES=5000 CONSTRAINTS=5000 FIRST=0, and so on
MODELS ?= 2000
NETWORKS ?= 1000
RULES ?= 1000
CONSTRAINTS ?= 1000
BLOCKS ?= 1000
ROUTINGS ?= 1000
CHARGES ?= 1000
FIRST ?= 0
soak: $(VENV)/built $(VENV)/tools
	$(BIN)/python -m tests.differential.soak --models $(MODELS) --networks $(NETWORKS) --rules $(RULES) \
		--constraints $(CONSTRAINTS) --blocks $(BLOCKS) --routings $(ROUTINGS) --charges $(CHARGES) --first $(FIRST)

# The solvers' tests again, on kernels that check every index. The next `make` rebuilds the fast ones.
test-checked: $(VENV)/built $(VENV)/tools
	rm -f $(VENV)/built
	GFLOW_BOUNDSCHECK=1 $(BIN)/python setup.py -q build_ext --inplace --force
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal tests/kernels tests/algorithms tests/solving tests/fronts tests/io

lint: $(VENV)/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

experiments: $(VENV)/built $(VENV)/tools
	$(BIN)/python -m pytest -m experiment $(OPTIONS)

# On Linux: the source archive, and a manylinux wheel that installs without a compiler, both in dist.
wheel: | $(BIN)/python
	$(BIN)/python -m pip install -q auditwheel build patchelf
	rm -rf build/raw
	$(BIN)/python -m build --outdir build/raw
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --strip --wheel-dir dist build/raw/*.whl
	cp build/raw/*.tar.gz dist

clean:
	rm -rf $(VENV) build dist *.egg-info pyscipopt_gflow/kernels/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: $(KERNELS) | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

# Installing the extras through the project itself would compile it a second time.
$(VENV)/tools: requirements-dev.txt | $(BIN)/python
	$(BIN)/python -m pip install -q --no-compile -r requirements-dev.txt
	touch $@
