PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

ifneq ($(wildcard ../shared/data),)
export REPLICATION_DATA ?= $(abspath ../shared/data)
endif
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: book test pages check lint lab install update bench lock

book: $(READY)
	$(BIN)/replicate book

# The pages run first, once. The tests read those runs from the cache, and build the site from them.
test: lint pages
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup

pages: $(READY)
	$(BIN)/python -m replication.publishing run

# For use between commits: no page is run.
check: lint
	$(BIN)/pytest -q -n auto --maxprocesses 4 -m "not slow" --ignore tests/book

lab: $(READY)
	$(BIN)/jupyter lab notebooks

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: $(READY)

# Re-run pages and keep those that changed: make update PAGES="pan index"
update: $(READY)
	$(BIN)/python -m replication.publishing update $(PAGES)

bench: $(READY)
	$(BIN)/python -m benchmarks $(JOBS)

# Needs uv.
lock:
	uv pip compile -q pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate -o requirements.lock

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv
	@# Version 0.1 was installed under this name, and owns the same files.
	@$(BIN)/python -m pip uninstall --quiet --quiet --yes replication
	$(BIN)/python -m pip install --quiet --no-deps -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation -e .
	touch $@
