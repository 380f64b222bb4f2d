# Each target installs what it needs into $(VENV). docs/contributing.md describes them.
PYTHON ?= python3
VENV ?= .venv
BUILD ?= build
CLANG ?= clang++
WERROR ?= OFF

BIN := $(abspath $(VENV))/bin
TOOLS := $(VENV)/tools-installed
CPP = $(shell find cpp -name '*.[ch]pp')
export PATH := $(BIN):$(PATH)

# $(call install,NAME) builds in $(BUILD)/NAME, where only what changed is compiled again.
install = $(BIN)/pip install --quiet --no-build-isolation -Cbuild-dir=$(BUILD)/$(1) \
	-Ccmake.define.UNFAIRLOC_WERROR=$(WERROR)

# A variant is installed beside the environment, and comes first on the path of its own tests.
site = $(abspath $(BUILD))/$(1)-site
variant = $(install) --no-deps --upgrade --target $(site) .
pytest = PYTHONPATH=$(site) $(BIN)/python -m pytest --capture=sys

# Python is not built with the sanitizers, so GCC's runtime for them has to be loaded first.
sanitized = CXX=g++ $(variant) -Ccmake.build-type=Debug -Ccmake.define.UNFAIRLOC_SANITIZE=$(2)
preload = LD_PRELOAD="$$(g++ -print-file-name=$(1)) $$(g++ -print-file-name=libstdc++.so)"
ADDRESS := address,undefined,float-cast-overflow
THREADED := tests/follower tests/leader tests/robust/test_concurrency.py

.PHONY: demo test install lint format bench sanitize tsan clang dist clean

demo: $(TOOLS)
	$(call install,release) .
	$(BIN)/unfairloc solve examples/town/scenario.toml

test: install
	$(BIN)/python -m pytest $(ARGS)

install: $(TOOLS)
	$(call install,release) ".[test]"

lint: install
	$(BIN)/pip install --quiet --group lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	@$(BIN)/clang-format --dry-run --Werror $(CPP)

format: $(TOOLS)
	$(BIN)/pip install --quiet --group lint
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	@$(BIN)/clang-format -i $(CPP)

bench: install
	$(BIN)/python -m bench $(if $(QUICK),--quick) $(ARGS)

# Python keeps memory until it exits, which would all count as leaked. The fast unwinder stops at
# the interpreter, whose frames would push a finding off the screen.
sanitize: install
	$(call sanitized,asan,$(ADDRESS))
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:fast_unwind_on_fatal=1 \
		UBSAN_OPTIONS=print_stacktrace=1:fast_unwind_on_fatal=1 \
		$(call preload,libasan.so) $(call pytest,asan) $(ARGS)

# ThreadSanitizer cannot follow new threads in the child of a fork.
tsan: install
	$(call sanitized,tsan,thread)
	TSAN_OPTIONS=halt_on_error=1:suppressions=$(CURDIR)/tests/robust/tsan.supp OPENBLAS_NUM_THREADS=1 \
		$(call preload,libtsan.so) $(call pytest,tsan) -k "not fork" $(or $(ARGS),$(THREADED))

clang: install
	CXX=$(CLANG) $(call variant,$(notdir $(CLANG)))
	$(call pytest,$(notdir $(CLANG))) $(ARGS)

# The wheel is built from the sdist, so a file that the sdist lacks fails here.
dist: $(TOOLS)
	$(BIN)/pip install --quiet build
	$(BIN)/python -m build --outdir $(BUILD)/dist

clean:
	rm -rf $(BUILD)

$(TOOLS): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	$(BIN)/pip install --quiet --group build
	touch $@
