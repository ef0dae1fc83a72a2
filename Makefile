PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: app demo test test-floors soak lint lint-scripts package bench bench-quick targets records pictures

app: $(READY)
	$(BIN)/duewise app $(FILE)

demo: $(READY)
	$(BIN)/duewise solve examples/shop.csv --start 2027-01-11

test: $(READY)-dev
	$(BIN)/pytest -n 2

# Solves 20,000 small shops, and holds each result against an exact search. ARGS=--help has the options.
soak: $(READY)-dev
	$(BIN)/python -m tests.soak.run $(ARGS)

# The tests again, with every dependency at the lowest version that pyproject.toml allows.
test-floors:
	$(PYTHON) -m venv --clear .venv-floors
	sed -nE 's/.*"([a-z0-9-]+)>=([0-9.]+).*/\1==\2/p' pyproject.toml > .venv-floors/floors.txt
	.venv-floors/bin/pip install --quiet --constraint .venv-floors/floors.txt --editable ".[dev]"
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-floors/kernels .venv-floors/bin/pytest -n 2

lint: $(READY)-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lint-scripts: node_modules/.ready
	npm run --silent lint

# Installs a wheel and a git URL outside the checkout, and plans with the command and the app of each.
package: $(READY)-dev
	$(BIN)/python -m tests.check_package

# DATA is a folder of reference data; docs/benchmarks.md says what it holds.
targets: $(READY)-dev
	$(BIN)/python -m benchmarks.targets $(if $(DATA),--data $(DATA)) $(ONLY)

# Saves each measured Due Date Scaling shop with its plan and certificate, for `duewise check`.
records: $(READY)-dev
	$(BIN)/python -m benchmarks.targets --data $(DATA) --keep records $(ARGS) sdd

bench: $(READY)-dev .venv-peers/ready
	$(BIN)/python -m benchmarks.compare --peers .venv-peers/bin/python $(ARGS)

bench-quick:
	$(MAKE) bench ARGS=--quick

pictures: $(READY)-dev
	$(BIN)/python -m benchmarks.pictures $(if $(DATA),--data $(DATA))

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	$(BIN)/python -m compileall -q src
	touch $@

$(READY)-dev: $(READY)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

node_modules/.ready: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	touch $@

# The other solvers have an environment of their own, so that their versions are pinned apart from ours.
.venv-peers/ready: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement benchmarks/peers.txt
	touch $@
