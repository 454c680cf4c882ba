PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
ASV_RUN = $(BIN)/python -m sdpbench.experiments.quiet_asv $(if $(ONLY),--bench '$(ONLY)')
# On an Intel Mac the newest Numba has no wheel, and an older one is better than building LLVM.
# pip would byte-compile on one core, and the libraries' tests too, but not a package that is editable.
PIP_INSTALL = $(BIN)/pip install --quiet --disable-pip-version-check --no-compile --prefer-binary
BYTE_COMPILE = $(BIN)/python -m compileall -qq -j 0 -x '/tests/' $(VENV)/lib sdpbench || true

.PHONY: report full-report kernels test test-slow test-other-cpu test-lowest lint constants reference

report: $(VENV)/installed
	@$(ASV_RUN)
	@echo 'Writing the report'
	@$(BIN)/sdpbench report

# Resumes after an interruption. ONLY=AgainstEps measures one slice.
full-report: $(VENV)/installed-scs $(VENV)/installed-mkl
	@SDPBENCH_PROFILE=full $(ASV_RUN)
	@echo 'Writing the report'
	@$(BIN)/sdpbench report

# Compiles the kernels, which the first run would otherwise do.
kernels: $(VENV)/installed
	$(BIN)/python -c 'import benchmarks.studies'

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
	@echo 'Installing into $(VENV)'
	@$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	@$(PIP_INSTALL) --editable .
	@$(BYTE_COMPILE)
	@touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/pip
	@$(PIP_INSTALL) --editable '.[$*]'
	@$(BYTE_COMPILE)
	@touch $@ $(VENV)/installed
