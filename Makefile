# Every target makes its own virtual environment, with passagemath; no Sage is needed beforehand.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

KERNEL_SOURCES := $(shell find sage_dispstruct -name '*.pyx' -o -name '*.pxi' -o -name '*.cpp' -o -name '*.hpp' -o -name '*.h')
DOCTESTED := sage_dispstruct doc README.rst

.PHONY: demo test doctest pytest lint doc bench clean

demo: $(VENV)/.installed
	$(BIN)/python benchmarks/demo.py

test: doctest pytest

doctest: $(VENV)/.test
	$(BIN)/sage -t -p 2 --environment=sage_dispstruct.doctest_environment $(DOCTESTED)

pytest: $(VENV)/.test
	$(BIN)/pytest -n 2

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

doc: $(VENV)/.doc
	$(BIN)/sphinx-build -W --keep-going -q -b html doc doc/_build/html

# make bench ARGS=--quick
bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

$(VENV)/.installed: pyproject.toml setup.py $(KERNEL_SOURCES)
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[passagemath]'
	touch $@

# The tools come from pyproject.toml's dependency groups, which need pip 25.1.
$(VENV)/.test $(VENV)/.lint $(VENV)/.doc $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(VENV)/.installed
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	$(BIN)/python -m pip install --quiet --group $*
	touch $@

clean:
	rm -rf $(VENV) build dist doc/_build *.egg-info
	find sage_dispstruct -name '*.so' -delete
