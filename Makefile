PYTHON ?= python3
BIN := .venv/bin
ARGS ?= demos/twice.lsp

.PHONY: run test lint bench docs check-install clean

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
	$(BIN)/python -m scripts.tables
	$(BIN)/python -m scripts.screenshot

check-install: .venv/runs
	$(BIN)/python -m scripts.check_install wheel git

clean:
	rm -rf .venv

.venv/runs: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/tests: .venv/runs
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

# One test steps the HTML export in a Chromium: the system's, or else Playwright's own.
.venv/browser: .venv/tests
	command -v chromium || command -v chromium-browser || command -v google-chrome \
		|| $(BIN)/playwright install chromium || echo "There is no Chromium, so the browser test will be skipped."
	touch $@
