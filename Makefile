PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
KERNELS := $(shell find codecs -name '*.pyx')

.PHONY: setup serve test lint check packages bench fuzz soak pins clean

setup: $(VENV)/.built

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --upgrade setuptools Cython
	touch $@

$(VENV)/.built: $(VENV)/.installed setup.py $(KERNELS)
	$(INSTALL) --no-build-isolation --editable .
	touch $@

# The extras: test, lint, bench and fuzz.
$(VENV)/.with-%: $(VENV)/.installed | $(VENV)/.built
	$(INSTALL) $$($(BIN)/python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']['$*'])")
	touch $@

serve: setup
	$(BIN)/paleopix serve $(ARGS)

test: setup $(VENV)/.with-test
	$(BIN)/pytest $(ARGS)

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
packages: setup $(VENV)/.with-test
	rm -rf dist
	$(BIN)/pyproject-build --quiet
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
