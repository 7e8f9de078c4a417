PYTHON ?= python3
LATEST_PYTHON ?= python3.13
CHAPTERS ?=
SEEDS ?= 20
FIRST_SEED ?= 1

BIN := .venv/bin
READY := .venv/.ready
MANUAL := $(BIN)/python -m helpers.manual

.PHONY: help setup lab run practice site notebooks test test-latest calibrate bench clean

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-12s %s\n", $$1, $$2}' Makefile

setup: $(READY) ## create .venv from requirements.txt (the other targets do it themselves)

# The last import builds matplotlib's font cache, whose notice would spoil an output.
$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' \
	  || { echo "Python 3.11 to 3.13 is needed: try make PYTHON=python3.13"; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "Installing the pinned packages, which takes a minute or two."
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -c 'import helpers'
	@touch $@

lab: $(READY) ## open the notebooks in JupyterLab [OPTIONS="--port 9000 --no-browser"]
	$(BIN)/mc-solutions lab notebooks $(OPTIONS)

run: $(READY) ## execute the notebooks into build/run [CHAPTERS="2 3" SEED=7]
	$(BIN)/mc-solutions run $(CHAPTERS) $(if $(SEED),--seed $(SEED))

practice: $(READY) ## write workbooks into workbooks/ and open them [CHAPTERS]
	$(BIN)/mc-solutions practice $(CHAPTERS)
	$(BIN)/mc-solutions lab workbooks $(OPTIONS)

site: $(READY) ## build the website into build/site
	rm -rf build/site
	$(MANUAL) site

notebooks: $(READY) ## rebuild the .ipynb files, answers and errata from the scripts [CHAPTERS]
	$(MANUAL) notebooks $(CHAPTERS)

# Asked of the package, so that a reader's own notebooks are never taken for chapters.
NOTEBOOKS = $(shell $(MANUAL) list $(CHAPTERS))
LINTED = $(if $(CHAPTERS),,benchmarks docs helpers tests) $(NOTEBOOKS:.ipynb=.py)

# Without loadfile, a notebook's cells would be shared out among several kernels.
test: $(READY) ## ruff, mypy, the tests, and nbval on every notebook [CHAPTERS]
	$(BIN)/ruff check $(LINTED)
	$(BIN)/ruff format --check $(LINTED)
	$(if $(CHAPTERS),,$(BIN)/mypy)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 \
	  --dist loadfile --nbval --nbval-current-env --chapters "$(CHAPTERS)" tests $(NOTEBOOKS)

test-latest: ## run every check on the newest packages for Python 3.13 [LATEST_PYTHON]
	$(LATEST_PYTHON) -m venv --clear build/latest/venv
	build/latest/venv/bin/python -m pip install --quiet .
	build/latest/venv/bin/python -m pip list | grep -iE '^(numpy|scipy|arviz.stats) '
	cd build/latest && venv/bin/mc-solutions run --out run

calibrate: $(READY) ## test the error bars under other seeds [SEEDS=20 FIRST_SEED=1 CHAPTERS]
	$(MANUAL) calibrate $(CHAPTERS) --seeds $(SEEDS) --first-seed $(FIRST_SEED)

bench: $(READY) ## measure speed and memory, against R, coda and emcee if present
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks

clean: ## remove build/ and the caches; .venv and workbooks/ stay
	rm -rf build dist .mypy_cache .pytest_cache .ruff_cache
	find benchmarks helpers tests -name __pycache__ -prune -exec rm -rf {} +
