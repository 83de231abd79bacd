PYTHON ?= python3
BIN := .venv/bin
ARGS ?= demos/twice.lsp

.PHONY: run test lint bench docs check-install clean

run: .venv/runs
	$(BIN)/secd-tui $(ARGS)

# Many tests start the program, which is slow where Python is told to write no bytecode.
test: lint
	$(BIN)/python -m compileall -q -j0 compiler machines tui
	$(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# It also runs an earlier release, from the git history.
bench: .venv/runs
	$(BIN)/python -m benchmarks

docs: .venv/runs
	$(BIN)/python -m scripts.tables
	$(BIN)/python -m scripts.screenshot

check-install: .venv/runs
	$(BIN)/python -m scripts.check_install wheel git

clean:
	rm -rf .venv

.venv/runs: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/tests: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch .venv/runs $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv
