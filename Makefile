PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test lint docs

verify: .venv/.runtime
	$(BIN)/lsnmuv verify

# glibc hands each large array back to the system, and the next one pays for fresh pages.
KEEP_MEMORY = MALLOC_MMAP_THRESHOLD_=32000000 MALLOC_TRIM_THRESHOLD_=256000000

# The tests already run on every core, so BLAS gets one thread.
test: .venv/.dev
	OMP_NUM_THREADS=1 $(KEEP_MEMORY) $(BIN)/pytest -q -n auto

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Strict: a broken link or anchor, or a page that the site does not list, fails the build.
docs: .venv/.docs
	$(BIN)/mkdocs build

.venv/.runtime: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev: .venv/.runtime
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

.venv/.docs: .venv/.runtime
	$(BIN)/pip install --quiet --editable '.[docs]'
	touch $@
