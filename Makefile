PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# asv exits with 2 when a case fails. The rest is saved, and the report lists the failure.
ASV_RUN = $(BIN)/asv run --python=same --set-commit-hash HEAD $(if $(ONLY),--bench '$(ONLY)') || [ $$? -eq 2 ]

.PHONY: report full-report kernels test test-slow test-other-cpu test-lowest lint constants reference

report: $(VENV)/installed kernels
	$(ASV_RUN)
	$(BIN)/sdpbench report

# Resumes after an interruption. ONLY=AgainstEps measures one slice.
full-report: $(VENV)/installed-scs kernels
	SDPBENCH_PROFILE=full $(ASV_RUN)
	$(BIN)/sdpbench report

# asv loads the kernels once for all cases if they are compiled when it starts, and otherwise once for each.
kernels: $(VENV)/installed
	$(BIN)/sdpbench solve G11 --eps 0.002 > /dev/null
	$(BIN)/sdpbench solve G11 --eps 0.002 --solver lee-padmanabhan-adaptive > /dev/null

test: $(VENV)/installed-test
	$(BIN)/pytest -q -n 2 --dist worksteal -m 'not slow'

test-slow: $(VENV)/installed-test
	$(BIN)/pytest -q -n 2 --dist worksteal -m slow

# The kernels, OpenBLAS and NumPy all use their plainest instructions, and so round as an older processor would.
PLAIN_BLAS = $(if $(filter x86_64,$(shell uname -m)),Nehalem,ARMV8)
NUMPY_EXTENSIONS = import numpy; print(*numpy.show_config("dicts")["SIMD Extensions"].get("found", []))
test-other-cpu: $(VENV)/installed-test
	NUMBA_CPU_NAME=generic OPENBLAS_CORETYPE=$(PLAIN_BLAS) \
	NPY_DISABLE_CPU_FEATURES="$$($(BIN)/python -c '$(NUMPY_EXTENSIONS)')" $(BIN)/pytest -q -n 2 --dist worksteal

# Each `name>=version` in pyproject.toml is installed as `name==version`.
test-lowest: pyproject.toml
	$(PYTHON) -m venv --clear $(VENV)-lowest
	grep -oE '"[a-z0-9-]+>=[0-9.]+"' $< | tr -d '"' | sed 's/>=/==/' > $(VENV)-lowest/floors.txt
	$(VENV)-lowest/bin/pip install --quiet --constraint $(VENV)-lowest/floors.txt --editable '.[test]'
	NUMBA_CACHE_DIR=$(abspath $(VENV)-lowest)/kernels $(VENV)-lowest/bin/pytest -q -n 2 --dist worksteal

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The search that chose the default constants of the three schedules in the study `guarantee`
constants: $(VENV)/installed
	$(BIN)/python docs/search_constants.py

reference: $(VENV)/installed
	$(BIN)/python docs/make_reference.py

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# pip byte-compiles the libraries, but not a package that it installs as editable.
$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	$(BIN)/python -m compileall -q sdpbench
	touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	$(BIN)/python -m compileall -q sdpbench
	touch $@ $(VENV)/installed
