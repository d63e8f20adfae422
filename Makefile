PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-slow kernels lint bench bench-service curves pins

run: .venv/requirements.installed
	@exec $(BIN)/ldpc-witness serve $(ARGS)

test: .venv/requirements-dev.installed
	@$(MAKE) --no-print-directory -j2 lint kernels
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

test-slow: .venv/requirements-dev.installed
	$(BIN)/pytest -m slow $(ARGS)

# Compiling them first saves each test process from doing so by itself.
kernels: .venv/requirements-dev.installed
	$(BIN)/python -m decoder_core.warmup

lint: .venv/requirements-dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# AFF3CT, SRSRAN and XDSOPL are the paths of drivers, as docs/performance.md describes them.
bench: .venv/requirements-dev.installed
	$(BIN)/python -m benchmarks.speed $(if $(AFF3CT),--aff3ct "$(AFF3CT)") $(if $(SRSRAN),--srsran "$(SRSRAN)") \
		$(if $(XDSOPL),--xdsopl "$(XDSOPL)") $(ARGS)

bench-service: .venv/requirements-dev.installed
	$(BIN)/python -m benchmarks.workers
	$(BIN)/python -m benchmarks.many_workers
	$(BIN)/python -m benchmarks.load

curves: .venv/requirements.installed
	$(BIN)/python -m benchmarks.curves $(ARGS)

pins: .venv/requirements.installed
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile $(PINNING) pyproject.toml -o requirements.txt
	$(BIN)/uv pip compile $(PINNING) pyproject.toml --extra dev -c requirements.txt -o requirements-dev.txt

PINNING := --quiet --universal --python-version 3.11 --no-header --no-annotate

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/%.installed: %.txt pyproject.toml | $(BIN)/python
	@echo "Installing $< into .venv"
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check -r $< -e .
	@$(BIN)/python -m compileall -q app worker decoder_core ldpc_witness
	@touch $@
