# Each target sets up what it needs, in .venv. `make run ARGS="play large"` passes arguments on.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint lint-scripts

run: .venv/for-running
	$(BIN)/python main.py $(ARGS)

test: .venv/for-developing
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/for-developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The pages' JavaScript. This alone needs Node.js.
lint-scripts:
	npm install --silent --no-package-lock --no-audit --no-fund --prefix .ci/scripts
	.ci/scripts/node_modules/.bin/eslint --max-warnings 0 --config .ci/scripts/eslint.config.mjs pacadvice/assets/pages
	.ci/scripts/node_modules/.bin/tsc --project .ci/scripts

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pacadvice needs Python 3.11 or later: set PYTHON=")'
	@echo "Making a virtual environment in .venv"
	@$(PYTHON) -m venv .venv

.venv/for-running: pyproject.toml requirements.txt | $(BIN)/python
	@echo "Installing pacadvice and its libraries there, the first time only"
	@$(BIN)/python -m pip install --disable-pip-version-check --editable .
	@touch $@

.venv/for-developing: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/for-running
