PYTHON ?= python3

.PHONY: app demo bytecode test test-long test-oldest test-windows lint bench

demo: .venv-demo/installed
	.venv-demo/bin/cfp plant instances/examples/demo-floor.xlsx \
		--objective cost --handling-cost 0.01 --horizon 3 --budget 20000 \
		--out out/demo.html --out out/demo.xlsx --out out/demo.png

app: .venv-demo/installed
	.venv-demo/bin/cfp app

test: bytecode
	.venv/bin/pytest -n auto --dist worksteal -m 'not long'

test-long: bytecode
	.venv/bin/pytest -n auto --dist worksteal -m long

# The tests start hundreds of processes. Where those may not write bytecode, each would compile anew.
bytecode: .venv/installed
	.venv/bin/python -m compileall -q cfp models heuristics instances

# All the tests, with each dependency at the lower bound that pyproject.toml gives it.
test-oldest: .venv/installed
	$(PYTHON) -m venv --clear .venv-oldest
	.venv/bin/python tests/support/oldest.py > .venv-oldest/pins.txt
	.venv-oldest/bin/pip install --quiet -c .venv-oldest/pins.txt -e '.[dev]'
	CFP_CACHE_DIR=$(CURDIR)/.venv-oldest/cache .venv-oldest/bin/pytest -n auto

# The wheel in Windows' Python, under Wine. The script says what that needs.
test-windows: .venv/installed
	rm -rf build/lib build/wheel
	.venv/bin/pip wheel --quiet --no-deps --wheel-dir build/wheel .
	PYTHON=.venv/bin/python tests/systems/wine.sh install build/wheel/*.whl
	tests/systems/wine.sh python -m pytest -p no:cacheprovider ../../tests/systems

# mypy and import-linter do not follow the folder mapping, so they check an installed copy.
lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	rm -rf build/lib build/installed
	.venv/bin/pip install --quiet --no-deps --target build/installed .
	cd build/installed && ../../.venv/bin/mypy --config-file ../../pyproject.toml -p cfp
	cd build/installed && ../../.venv/bin/lint-imports --no-cache --config ../../pyproject.toml

bench: .venv/installed
	cd tests && ../.venv/bin/python -m benchmarks $(ONLY)

.venv-demo/installed: pyproject.toml
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet -e .
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet -e '.[dev]'
	touch $@
