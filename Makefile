PYTHON ?= python3
LATEST_PYTHON ?= python3.13
CHAPTERS ?=
SEEDS ?= 20
FIRST_SEED ?= 1
URL =
IS_LIVE = $(filter-out 0,$(LIVE))

BIN := .venv/bin
MANUAL := $(BIN)/python -m tools

# Packages are compiled on first use. With this set, as in many containers, on every use.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help setup lab run practice site check-live pdf notebooks diagnoses test test-all test-latest calibrate sweep bench clean

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-12s %s\n", $$1, $$2}' Makefile

setup: needs-dev ## install everything into .venv (other targets install what they need)

# The groups are in install.py. PYTHON matters only while there is no .venv that runs.
needs-%: export MAKE_ARGUMENTS = $(MAKECMDGOALS) $(MAKEOVERRIDES)
needs-%:
	@if $(BIN)/python -c '' 2>/dev/null; then $(BIN)/python tools/install.py $*; \
	else $(PYTHON) tools/install.py $*; fi

lab: needs-any ## open the notebooks in JupyterLab [OPTIONS="--port 9000 --no-browser"]
	$(BIN)/mc-solutions lab notebooks $(OPTIONS)

run: export SETTINGS = $(value SET)
run: needs-any ## execute the notebooks into build/run [CHAPTERS="2 7.5" SEED=7 SET="r=0.9"]
	$(BIN)/mc-solutions run $(CHAPTERS) $(if $(SEED),--seed $(SEED)) $(if $(value SET),--set "$$SETTINGS")

practice: needs-any ## write workbooks into workbooks/ and open them [CHAPTERS="2 6.9"]
	$(BIN)/mc-solutions practice $(CHAPTERS)
	$(BIN)/mc-solutions lab workbooks $(OPTIONS)

site: needs-$(if $(IS_LIVE),live,site) ## build the website into build/site [LIVE=1 URL=https://...]
	rm -rf build/site
	$(MANUAL) site $(if $(IS_LIVE),--live) $(if $(URL),--url "$(URL)")

check-live: needs-live ## run the live site's exercises in Chromium [CHAPTERS="2 7.5"]
	$(MANUAL) check-live $(CHAPTERS)

pdf: needs-pdf ## build the manual as a PDF [FULL=1]
	$(MANUAL) pdf $(if $(filter-out 0,$(FULL)),--full)

notebooks: needs-pinned ## rebuild the .ipynb files, answers and errata from the scripts [CHAPTERS]
	$(MANUAL) notebooks $(CHAPTERS)

diagnoses: needs-pinned ## find the answers that mistakes lead to [CHAPTERS="2 7.5"]
	$(MANUAL) diagnoses $(CHAPTERS)

# Asked of the package, so that a reader's own notebooks are never taken for chapters.
NOTEBOOKS = $(shell $(MANUAL) list $(CHAPTERS))
LINTED = $(if $(CHAPTERS),,benchmarks docs helpers tests tools) $(NOTEBOOKS:.ipynb=.py)
PYTEST = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto \
  --maxprocesses 4 --chapters "$(CHAPTERS)"

# nbval runs copies, out of reach of a reader's conftest.py and modules in notebooks/.
# Without loadfile, a notebook's cells would be shared out among several kernels.
test: needs-dev ## ruff, mypy, the quick tests, and nbval on every notebook [CHAPTERS]
	@mkdir -p build/nbval && cp $(NOTEBOOKS) build/nbval
	$(BIN)/ruff check --config pyproject.toml $(LINTED)
	$(BIN)/ruff format --config pyproject.toml --check $(LINTED)
	$(if $(CHAPTERS),,$(BIN)/python -m mypy)
	$(PYTEST) -m "not slow" --dist loadfile --nbval --nbval-current-env \
	  tests $(NOTEBOOKS:notebooks/%=build/nbval/%)

test-all: test ## those, then changed givens, mistakes, site, book, browser, installs [CHAPTERS]
	$(PYTEST) -m slow --dist loadgroup tests

test-latest: ## run every check on the newest packages for Python 3.13 [LATEST_PYTHON]
	$(LATEST_PYTHON) -m venv --clear build/latest/venv
	build/latest/venv/bin/python -m pip install --quiet .
	build/latest/venv/bin/python -m pip list | grep -iE '^(numpy|scipy|arviz.stats) '
	cd build/latest && venv/bin/mc-solutions run --out run

calibrate: needs-pinned ## test the error bars under other seeds [SEEDS=20 FIRST_SEED=1 CHAPTERS]
	$(MANUAL) calibrate $(CHAPTERS) --seeds $(SEEDS) --first-seed $(FIRST_SEED)

sweep: needs-pinned ## change every given, and report on each run [CHAPTERS="2 7.5"]
	$(MANUAL) sweep $(CHAPTERS)

bench: needs-dev ## measure speed and memory, against R, coda and emcee if present
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks

clean: ## remove build/ and the caches; .venv and workbooks/ stay
	rm -rf build dist .mypy_cache .pytest_cache .ruff_cache
	find benchmarks helpers tests tools -name __pycache__ -prune -exec rm -rf {} +
