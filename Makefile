# Every target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile

# Without cached bytecode, each process that a test starts would spend seconds on compiling.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo console test test-all quick lint bench wheel lowest lock screenshots

demo: .venv/.installed
	$(BIN)/volition demo

console: .venv/.installed
	$(BIN)/volition

# Many tests wait on real time, so more workers than cores still helps.
test: .venv/.installed-dev
	$(BIN)/pytest --numprocesses 4 --dist worksteal -m "not thorough"

# Also the accuracy over all the real recordings, every device's transport, and the longest simulations.
test-all: .venv/.installed-dev
	$(BIN)/pytest --numprocesses 4 --dist worksteal

# Everything that needs no whole run, other process or real EEG.
quick: .venv/.installed-dev
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m "not slow and not thorough"

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.installed-bench
	$(BIN)/python -m benchmarks.speed

wheel: .venv/.installed-dev
	rm -rf build dist
	$(BIN)/python -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist .
	$(BIN)/python scripts/check_install.py dist/volition-*.whl

lowest: .venv/.installed-dev
	$(PYTHON) -m venv --clear build/lowest
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
		| sed 's/>=/==/' > build/lowest.txt
	build/lowest/bin/pip install --quiet --constraint build/lowest.txt --editable '.[dev]'
	PYTEST_ADDOPTS='-W default' build/lowest/bin/pytest --numprocesses 4 --dist worksteal

lock: | $(BIN)/pip
	$(INSTALL) uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --upgrade --no-annotate \
		--custom-compile-command 'make lock' --output-file requirements.lock pyproject.toml

screenshots: .venv/.installed
	xvfb-run -a -s '-screen 0 1366x768x24' $(BIN)/python -m scripts.screenshots build/screenshots
	cp build/screenshots/typing.gif docs/images

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Volition needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	@echo "Installing Volition into .venv ..."
	$(INSTALL) --editable .
	@touch $@

.venv/.installed-%: pyproject.toml requirements.lock | $(BIN)/pip
	@echo "Installing Volition and its $* tools into .venv ..."
	$(INSTALL) --constraint requirements.lock --editable '.[$*]'
	@touch $@ .venv/.installed
