PYTHON ?= python3
BIN := .venv/bin
ARGS ?= demos/twice.lsp

.PHONY: run test lint bench docs clean

run: .venv/runs
	$(BIN)/secd-tui $(ARGS)

test: lint .venv/browser
	$(BIN)/pytest -q -n auto

lint: .venv/tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/runs
	$(BIN)/python -m benchmarks

docs: .venv/runs
	$(BIN)/python -m scripts.rule_tables
	$(BIN)/python -m scripts.screenshot

clean:
	rm -rf .venv

.venv/runs: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/tests: .venv/runs
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

# The test of the HTML export steps it in a Chromium: the system's, or else Playwright's own.
.venv/browser: .venv/tests
	command -v chromium chromium-browser google-chrome | grep -q . || $(BIN)/playwright install chromium \
		|| echo "No Chromium could be installed, so the browser test will be skipped."
	touch $@
