# Each target installs what it needs into $(VENV). docs/contributing.md describes them.
PYTHON ?= python3
VENV ?= .venv
BUILD ?= build
CLANG ?= clang++
WERROR ?= OFF
# A wheel to install in place of building one, and a file of versions that pip must keep to.
WHEEL ?=
PINS ?=

BIN := $(abspath $(VENV))/bin
TOOLS := $(VENV)/tools-installed
PIP := $(BIN)/python -m pip install --quiet $(if $(PINS),--constraint $(PINS))
PYTEST := $(BIN)/python -m pytest --numprocesses logical --maxprocesses 8 --dist worksteal
CPP = $(shell find cpp -name '*.[ch]pp')
export PATH := $(BIN):$(PATH)

# The tests use a small part of their libraries, so bytecode is written on import, not on install.
unexport PYTHONDONTWRITEBYTECODE

# $(call compile,NAME,SETTINGS) makes a wheel in $(BUILD)/NAME, and compiles only what changed.
# pip shows the compiler's progress only when verbose.
wheels = $(BUILD)/$(1)/wheel
compile = $(BIN)/python -m pip wheel --verbose --no-deps --no-build-isolation \
	--wheel-dir $(wheels) -Cbuild-dir=$(BUILD)/$(1) -Ccmake.define.UNFAIRLOC_WERROR=$(WERROR) $(2) .
wheel = "$$(ls -t $(wheels)/*.whl | head -n 1)"
RELEASE := $(or $(WHEEL),$(call wheel,release))

# A variant is installed beside the environment, and comes first on the path of its own tests.
site = $(abspath $(BUILD))/$(1)/site
variant = $(compile) && $(PIP) --no-deps --upgrade --target $(site) $(wheel)
pytest = PYTHONPATH=$(site) $(PYTEST) --capture=sys --max-worker-restart 0

# Python is not built with the sanitizers, so GCC's runtime for them has to be loaded first.
sanitized = CXX=g++ $(call variant,$(1),-Ccmake.build-type=Debug -Ccmake.define.UNFAIRLOC_SANITIZE=$(2))
preload = LD_PRELOAD="$$(g++ -print-file-name=$(1)) $$(g++ -print-file-name=libstdc++.so)"
ADDRESS := address,undefined,float-cast-overflow
THREADED := tests/follower tests/leader tests/robust/test_concurrency.py

.PHONY: demo test package install lint format bench sanitize tsan clang lowest dist clean

demo: package
	$(BIN)/unfairloc solve examples/town/scenario.toml

test: install
	$(PYTEST) $(ARGS)

# pip keeps a package whose version has not changed, so the first command replaces it.
package: $(TOOLS)
	$(if $(WHEEL),,$(call compile,release))
	$(PIP) --no-deps --force-reinstall $(RELEASE)
	$(PIP) $(RELEASE)

install: package
	$(PIP) --no-compile $(RELEASE)"[test]"

lint: install
	$(PIP) --no-compile --group lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	@$(BIN)/clang-format --dry-run --Werror $(CPP)

format: $(TOOLS)
	$(PIP) --no-compile --group lint
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	@$(BIN)/clang-format -i $(CPP)

bench: install
	$(BIN)/python -m bench $(if $(QUICK),--quick) $(ARGS)

# Python keeps memory until it exits, which would all count as leaked. The fast unwinder stops at
# the interpreter, whose frames would push a finding off the screen. Chromium does not start with
# the runtime preloaded.
sanitize: install
	$(call sanitized,asan,$(ADDRESS))
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:fast_unwind_on_fatal=1 \
		UBSAN_OPTIONS=print_stacktrace=1:fast_unwind_on_fatal=1 \
		$(call preload,libasan.so) $(call pytest,asan) --ignore tests/report/test_browser.py $(ARGS)

# ThreadSanitizer cannot follow new threads in the child of a fork.
tsan: install
	$(call sanitized,tsan,thread)
	TSAN_OPTIONS=halt_on_error=1:suppressions=$(CURDIR)/tests/robust/tsan.supp OPENBLAS_NUM_THREADS=1 \
		$(call preload,libtsan.so) $(call pytest,tsan) -k "not fork" $(or $(ARGS),$(THREADED))

# Without the precompiled headers, which would hide a missing #include.
clang: install
	CXX=$(CLANG) $(call variant,$(notdir $(CLANG)),-Ccmake.define.CMAKE_DISABLE_PRECOMPILE_HEADERS=ON)
	$(call pytest,$(notdir $(CLANG))) $(ARGS)

# Every "name>=version" of pyproject.toml becomes "name==version", in an environment of its own.
lowest:
	mkdir -p $(BUILD)/lowest
	grep -oE '"[A-Za-z][^" ]*>=[0-9.]+' pyproject.toml | sed -E 's/"|\[.*\]//g; s/>=/==/' \
		> $(BUILD)/lowest/pins.txt
	$(MAKE) test BUILD=$(BUILD)/lowest VENV=$(BUILD)/lowest/venv PINS=$(BUILD)/lowest/pins.txt

# The wheel is built from the sdist, so a file that the sdist lacks fails here.
dist: $(TOOLS)
	$(PIP) build
	$(BIN)/python -m build --outdir $(BUILD)/dist -Ccmake.define.UNFAIRLOC_WERROR=$(WERROR)

clean:
	rm -rf $(BUILD)

$(TOOLS): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PIP) "pip>=25.1"
	$(PIP) --group build
	touch $@
