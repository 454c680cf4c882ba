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
full-report: $(VENV)/installed-scs $(VENV)/installed-mkl kernels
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

# One pooled search for each schedule, on the kinds of graph on which its default constants were chosen
constants: $(VENV)/installed
	$(BIN)/sdpbench tune --pooled --error proof --budget 1000000 --runs 60 --seeds 5 --out out/constants \
		erdos-renyi:n=80,degree=12,seed=7 torus:n=81,weights=pm1,seed=7 \
		weighted-cliques:n=80,seed=7 collaboration:n=100,degree=6,seed=7 \
		--solver lee-padmanabhan:eps=0.005..0.05,step_constant=50..3000,projection_constant=0.02..1,inner_constant=0.0004..0.04 \
		--solver arora-kale-chebyshev:eps=0.005..0.05,step_constant=2..100,projection_constant=0.02..1 \
		--solver averaged-scaling:eps=0.001..0.05,hold_constant=0.005..0.5,settling=2..500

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
