# Each target installs what it needs into $(VENV). docs/building.md describes them.
PYTHON ?= python3
VENV ?= .venv
BUILD ?= build
CLANG ?= clang++
WERROR ?= OFF
# A wheel to install in place of building one, and a file of versions that pip must keep to.
WHEEL ?=
PINS ?=
# The processor that `make wheel` builds for.
ARCH ?= $(shell uname -m)

BIN := $(abspath $(VENV))/bin
TOOLS := $(VENV)/tools-installed
PIP := $(BIN)/python -m pip install --quiet $(if $(PINS),--constraint $(PINS))
PYTEST := $(BIN)/python -m pytest --numprocesses logical --maxprocesses 8 --dist worksteal
CPP = $(shell find cpp -name '*.[ch]pp')
export PATH := $(BIN):$(PATH)

# The tests use a small part of their libraries, so bytecode is written on import, not on install.
unexport PYTHONDONTWRITEBYTECODE

# $(call compile,NAME,SETTINGS,SOURCE) makes a wheel in $(BUILD)/NAME, and compiles only what changed.
# pip shows the compiler's progress only when verbose.
wheels = $(BUILD)/$(1)/wheel
compile = $(BIN)/python -m pip wheel --verbose --no-deps --no-build-isolation \
	--wheel-dir $(wheels) -Cbuild-dir=$(abspath $(BUILD))/$(1) -Ccmake.define.UNFAIRLOC_WERROR=$(WERROR) $(2) \
	$(or $(3),.)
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
# These read, draw and print. What little they ask of the core, the other tests ask too.
ABOVE_THE_CORE := tests/tables tests/reading tests/results tests/plot tests/report tests/cli \
	$(wildcard tests/test_*.py tests/*/test_outputs.py) tests/market/test_labels.py \
	tests/leader/backend/test_command_line.py tests/leader/backend/test_dask.py
THREADED := tests/follower tests/leader tests/robust/test_concurrency.py

.PHONY: demo test package install lint format docs bench sanitize tsan clang lowest dist wheel
.PHONY: smoke smoke-lowest clean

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

docs: install
	$(PIP) --no-compile --group docs
	$(BIN)/sphinx-build -W --keep-going docs $(BUILD)/docs

bench: install
	$(BIN)/python -m bench $(if $(QUICK),--quick) $(ARGS)

# Python keeps memory until it exits, which would all count as leaked. The fast unwinder stops at
# the interpreter, whose frames would push a finding off the screen. Short traces of allocations
# save time.
sanitize: install
	$(call sanitized,asan,$(ADDRESS))
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:fast_unwind_on_fatal=1:malloc_context_size=5 \
		UBSAN_OPTIONS=print_stacktrace=1:fast_unwind_on_fatal=1 \
		$(call preload,libasan.so) $(call pytest,asan) $(addprefix --ignore ,$(ABOVE_THE_CORE)) $(ARGS)

# ThreadSanitizer cannot follow new threads in the child of a fork.
tsan: install
	$(call sanitized,tsan,thread)
	TSAN_OPTIONS=halt_on_error=1:suppressions=$(CURDIR)/tests/robust/tsan.supp OPENBLAS_NUM_THREADS=1 \
		$(call preload,libtsan.so) $(call pytest,tsan) -k "not fork" $(or $(ARGS),$(THREADED))

# Without the precompiled headers, which would hide a missing #include.
clang: install
	CXX=$(CLANG) $(call variant,$(notdir $(CLANG)),-Ccmake.define.CMAKE_DISABLE_PRECOMPILE_HEADERS=ON)
	$(call pytest,$(notdir $(CLANG))) $(ARGS)

# Every "name>=version" of pyproject.toml becomes "name==version".
LOWEST := $(BUILD)/lowest/pins.txt
$(LOWEST): pyproject.toml
	mkdir -p $(@D)
	grep -oE '"[A-Za-z][^" ]*>=[0-9.]+' $< | sed -E 's/"|\[.*\]//g; s/>=/==/' > $@

lowest: $(LOWEST)
	$(MAKE) test BUILD=$(BUILD)/lowest VENV=$(BUILD)/lowest/venv PINS=$(LOWEST)

# The wheel is built from the sdist, so a file that the sdist lacks fails here.
dist: $(TOOLS)
	$(PIP) build
	$(BIN)/python -m build --outdir $(BUILD)/dist -Ccmake.define.UNFAIRLOC_WERROR=$(WERROR)

# Zig's clang links against glibc 2.17 and brings its own C++ library, so no container is needed.
# It compiles that library once for each set of flags, so CMake's trials get the build's own.
# Only the compile step is told the platform, or pip would install the tools for that processor.
PORTABLE := $(abspath $(BUILD))/portable
wheel: $(TOOLS)
	$(PIP) --group wheel
	rm -rf $(PORTABLE) $(call wheels,$(ARCH))
	$(BIN)/python -m build --sdist --no-isolation --outdir $(PORTABLE)
	mkdir $(PORTABLE)/source
	tar --extract --touch --strip-components 1 --directory $(PORTABLE)/source --file $(PORTABLE)/*.tar.gz
	_PYTHON_HOST_PLATFORM=linux-$(ARCH) \
		CXX="python-zig c++ -target $(ARCH)-linux-gnu.2.17 -O3 -g0" LDFLAGS=-s $(call compile,$(ARCH), \
		-Cinstall.strip=false -Ccmake.define.CMAKE_DISABLE_PRECOMPILE_HEADERS=ON,$(PORTABLE)/source)
	$(BIN)/auditwheel show $(call wheel,$(ARCH)) | grep manylinux_2_17_$(ARCH)
	$(BIN)/auditwheel repair --wheel-dir $(BUILD)/wheelhouse $(call wheel,$(ARCH))

# Installs $(WHEEL), or else this Python's from `make wheel`, in a new environment with no compiler.
SMOKE := $(abspath $(BUILD))/smoke
TAG = $(shell $(PYTHON) -c 'import sys; print("cp%d%d" % sys.version_info[:2])')
smoke:
	$(PYTHON) -m venv --clear $(SMOKE)
	PATH=$(SMOKE)/bin python -m pip install --quiet --no-compile $(if $(PINS),--constraint $(PINS)) \
		"$(or $(WHEEL),$(shell ls -t $(BUILD)/wheelhouse/*$(TAG)*$(ARCH).whl | head -n 1))$(if $(REPORT),[report])"
	tests/smoke.sh $(SMOKE)/bin/python

smoke-lowest: $(LOWEST)
	$(MAKE) smoke PINS=$(LOWEST) REPORT=1

clean:
	rm -rf $(BUILD)

$(TOOLS): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PIP) "pip>=25.1"
	$(PIP) --group build
	touch $@
