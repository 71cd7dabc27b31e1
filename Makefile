PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check
INSTALL := $(PIP) --constraint constraints.txt
KERNELS := $(shell find codecs -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi' -o -name '*.h')
MODULES := $(shell find app codecs -name '*.py')
PROJECT := import tomllib; project = tomllib.load(open('pyproject.toml', 'rb'))['project']
# The tests of one file go to one process, so that they share its servers.
PYTEST := $(BIN)/pytest -n auto --maxprocesses 8 --dist loadfile

.PHONY: setup serve test test-lowest lint check packages bench fuzz soak pins clean

setup: $(VENV)/.built $(VENV)/.bytecode

$(VENV)/.installed: pyproject.toml constraints.txt
	@echo "Making a Python environment in $(VENV)."
	@$(PYTHON) -m venv $(VENV)
	@$(INSTALL) --upgrade setuptools Cython
	@touch $@

$(VENV)/.built: $(VENV)/.installed setup.py $(KERNELS)
	@echo "Installing the dependencies and compiling the kernels. That takes about three minutes, and is done once."
	@$(INSTALL) --no-build-isolation --editable .
	@touch $@

# Python may be told to write no bytecode itself, and would then compile every module at every start.
$(VENV)/.bytecode: $(MODULES) | $(VENV)/.built
	@$(BIN)/python -m compileall -q app codecs
	@touch $@

# The extras: test, lint, bench and fuzz.
$(VENV)/.with-%: $(VENV)/.installed | $(VENV)/.built
	$(INSTALL) $$($(BIN)/python -c "$(PROJECT); print(*project['optional-dependencies']['$*'])")
	touch $@

# Each dependency at its lower bound, in a folder that can go before the environment on Python's path.
$(VENV)/.lowest: $(VENV)/.installed
	rm -rf $(VENV)/lowest
	$(BIN)/python -c "$(PROJECT); print(*project['dependencies'], sep='\n')" | sed 's/>=/==/' > $(VENV)/lowest.txt
	$(PIP) --target $(VENV)/lowest --requirement $(VENV)/lowest.txt
	touch $@

serve: setup
	$(BIN)/paleopix serve $(ARGS)

test: setup $(VENV)/.with-test
	$(PYTEST) $(ARGS)

# The pinned platformdirs registers a pytest plugin that the lowest lacks.
test-lowest: setup $(VENV)/.with-test $(VENV)/.lowest
	PYTHONPATH=$(abspath $(VENV))/lowest $(PYTEST) -p no:platformdirs tests/app tests/codecs $(ARGS)

# mypy cannot follow package-dir, so it is shown the packages as they are installed.
lint: setup $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typecheck/paleopix
	ln -sfn ../../../app ../../../codecs ../../../examples build/typecheck/paleopix/
	cd build/typecheck && $(BIN)/mypy --config-file ../../pyproject.toml --strict -p paleopix
	$(BIN)/hadolint Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml deploy/docker-compose.yml
	$(BIN)/kubernetes-validate --strict deploy/kubernetes/*.yaml

check: lint test

# The wheel is built from the sdist, so that checks both.
packages: setup $(VENV)/.with-test $(VENV)/.with-lint
	rm -rf dist
	$(BIN)/pyproject-build --quiet
	$(BIN)/python -m tests.shipping.check_contents dist/*.tar.gz dist/*.whl
	$(BIN)/python -m tests.shipping.check_install dist/*.whl $(ARGS)

bench: setup $(VENV)/.with-test $(VENV)/.with-bench
	$(BIN)/python -m bench $(ARGS)

soak: setup $(VENV)/.with-test
	$(BIN)/python -m soak $(ARGS)

fuzz: setup $(VENV)/.with-fuzz
	$(BIN)/python -m fuzz $(ARGS)

pins:
	rm -rf build/pins && $(PYTHON) -m venv build/pins
	build/pins/bin/pip install --quiet --upgrade setuptools Cython '.[test,lint,bench,fuzz]'
	build/pins/bin/pip list --format=freeze --exclude paleopix --exclude pip > constraints.txt

clean:
	rm -rf $(VENV) build dist *.egg-info
	find codecs -name '*.so' -delete
