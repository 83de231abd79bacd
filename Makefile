PYTHON ?= python3
BIN := .venv/bin
ARGS ?= demos/twice.lsp

.PHONY: run test lint lint-js bench docs site check-install check-windows clean

run: .venv/runs
	$(BIN)/secd-tui $(ARGS)

# Many tests start the program, which is slow where Python is told to write no bytecode.
# Many also wait for it, so there is one worker more than there are cores.
test: lint
	$(BIN)/python -m compileall -q -j0 compiler machines tui
	$(BIN)/pytest -q -n $$($(BIN)/python -c 'import os; print(os.cpu_count() + 1)') --dist worksteal

lint: .venv/tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-js:
	npx --yes @biomejs/biome@2.2.4 lint --error-on-warnings $$(git ls-files '*.js')

# It also runs an earlier release, from the git history.
bench: .venv/tests
	$(BIN)/python -m benchmarks

docs: .venv/runs
	$(BIN)/python -m scripts.tables
	$(BIN)/python -m scripts.screenshot

site: .venv/runs
	$(BIN)/secd-tui site site

check-windows: .venv/runs
	scripts/windows.sh -n 2 tests/test_platform.py tests/tui/cli tests/tui/exercises/test_homework.py

check-install: .venv/tests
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
