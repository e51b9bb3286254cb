# Everything is installed into .venv, at the pinned versions of constraints.txt.
PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000

BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test recipes lint format openapi release-record bench load cores pins bytecode clean

run: .venv/installed
	$(BIN)/hazfit serve --host $(HOST) --port $(PORT)

test: .venv/installed-dev build/generator/installed bytecode
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

# The recipes of docs/guides/clients.md. Those in Java and R are skipped where these are not installed.
recipes: .venv/installed-dev build/generator/installed build/typescript/installed
	$(BIN)/pytest tests/clients

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

format: .venv/installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

openapi: .venv/installed
	$(BIN)/python openapi/generate.py

# Run on the commit that is released. From then on the tests hold every change to its contract.
release-record: .venv/installed-dev
	$(BIN)/python -m tests.released.record $$(git rev-parse --short HEAD)

bench: .venv/installed-bench bytecode
	$(BIN)/python -m benchmarks.peers

# One BLAS thread, as in the workers: more would sum in another order, and change the last bit.
load: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.load

# Needs wrk, and Linux.
cores: .venv/installed-dev
	$(BIN)/python -m benchmarks.cores

# Resolve on Python 3.11: what installs on the oldest supported version installs on the others.
pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet --editable '.[dev]'
	build/pins/bin/python -m pip freeze --exclude-editable > constraints.txt

# Where Python writes no cache, every service that is started would compile the source anew.
bytecode: | $(BIN)/python
	$(BIN)/python -m compileall -q service

clean:
	rm -rf .venv build dist

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	@touch $@ .venv/installed

# An environment of its own: the generator's pins conflict with ours.
build/generator/installed: tests/clients/generator.txt
	$(PYTHON) -m venv --clear build/generator
	build/generator/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

build/typescript/installed: tests/clients/package.json
	mkdir -p build/typescript && cp $< build/typescript
	npm install --silent --prefix build/typescript
	@touch $@

# Not pinned: the peers are measured as their users get them today.
.venv/installed-bench: .venv/installed
	$(INSTALL) --editable '.[bench]'
	@touch $@
