PYTHON ?= python3
BIN := .venv/bin

.PHONY: install run test lint validate calibrate bench figures

install: .venv/.installed

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev,cluster]"
	touch $@

run: install
	$(BIN)/fpa run configs/au-beck-oscillator.yaml

test: install
	$(BIN)/pytest -n 2

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validate: install
	$(BIN)/python -m benchmarks.validation

calibrate: install
	$(BIN)/python -m benchmarks.calibration

bench: install
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	$(BIN)/python -m benchmarks.speed --write $(PARTS)

figures: install
	$(BIN)/python -m benchmarks.figures $(PARTS)
