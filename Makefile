# Every target makes its own virtual environment, with passagemath; no Sage is needed beforehand.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

KERNEL_SOURCES := $(shell find sage_dispstruct -name '*.pyx' -o -name '*.h')
DOCTESTED := sage_dispstruct doc README.rst

.PHONY: demo test doctest pytest sanitize lint doc bench clean

demo: $(VENV)/.installed
	$(BIN)/python benchmarks/demo.py

test: doctest pytest

doctest: $(VENV)/.test
	$(BIN)/sage -t -p 2 --environment=sage_dispstruct.doctest_environment $(DOCTESTED)

pytest: $(VENV)/.test
	$(BIN)/pytest -q -n 2

# The kernel's tests, on a second build with gcc's address and undefined-behaviour sanitizers.
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
sanitize: $(VENV)/.test
	rm -rf build/sanitized && mkdir -p build/sanitized/source
	cp -r README.rst pyproject.toml setup.py sage_dispstruct build/sanitized/source
	CFLAGS='$(SANITIZERS)' CXXFLAGS='$(SANITIZERS)' LDFLAGS='$(SANITIZERS)' SAGE_DISPSTRUCT_REQUIRE_KERNEL=1 \
		$(BIN)/python -m pip install --quiet --no-deps --target build/sanitized/site build/sanitized/source
	cd build/sanitized/site && export ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$(g++ -print-file-name=libasan.so) $$(g++ -print-file-name=libstdc++.so)" && \
		$(BIN)/python -c 'from sage_dispstruct._arithmetic import _kernel; assert b"__asan" in open(_kernel.__file__, "rb").read()' && \
		PYTHONPATH=$$PWD $(BIN)/pytest -q -n 2 ../../../tests/test_kernel.py ../../../tests/test_arithmetic.py -k 'not sage'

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
