# Every target first installs the Debian packages that it lacks (see scripts/packages.txt).

BUILD ?= build
JOBS ?= $(shell nproc)
# The system's Python is the one that sees Debian's pytest.
PYTHON := /usr/bin/python3
PYTEST = SALTGATE_BIN="$${SALTGATE_BIN:-$(abspath $(BUILD))/saltgate}" $(PYTHON) -m pytest
SDKS := python typescript go rust java kotlin csharp php cpp

# Lets checkouts in different folders share the compiler cache.
export CCACHE_BASEDIR ?= $(CURDIR)
# Without this, ccache passes over every file that uses a precompiled header.
export CCACHE_SLOPPINESS ?= pch_defines,time_macros
export CCACHE_DEPEND ?= 1

# $(call configure,TESTS,FOLDER_SUFFIX)
configure = cmake -S . -B $(BUILD)$(2) -G Ninja --log-level=WARNING -DSALTGATE_TESTS=$(1) \
	-DSALTGATE_WERROR=$(if $(CI),ON,OFF) -DCMAKE_CXX_COMPILER_LAUNCHER="$$(command -v ccache)"

# $(call sanitized,SANITIZER,CTEST_OPTIONS,BLACK_BOX_TESTS). A report ends the program, and its test.
define sanitized
@scripts/install-packages.sh build unit-test test
@$(call configure,ON,/$(1)) -DSALTGATE_SANITIZE=$(1) -DSALTGATE_WERROR=OFF
cmake --build $(BUILD)/$(1) --parallel $(JOBS)
ctest --test-dir $(BUILD)/$(1) --parallel $(JOBS) --output-on-failure --no-tests=error $(2)
export SALTGATE_BIN=$(abspath $(BUILD))/$(1)/saltgate; \
	$(PYTEST) --numprocesses=$(JOBS) --dist=loadfile $(3)
endef
export TSAN_OPTIONS ?= halt_on_error=1
CONCURRENT := access_log admin_listener alerts database_changes drain ledger_switch login_check \
	metrics overload redis redis_failover reload reload_certificates replays stores streams websocket

.PHONY: all demo package test test-promises test-asan test-tsan test-all sdk-example fuzz soak bench bench-library lint format clean
# The targets share one build folder and one package manager.
.NOTPARALLEL:

all:
	@scripts/install-packages.sh build
	@$(call configure,OFF)
	cmake --build $(BUILD) --parallel $(JOBS) --target saltgate

demo: all
	$(BUILD)/saltgate demo

package: all
	@scripts/install-packages.sh package
	packaging/build-deb.sh $(BUILD)

test:
	@scripts/install-packages.sh build unit-test test
	@$(call configure,ON)
	cmake --build $(BUILD) --parallel $(JOBS)
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure --no-tests=error
	$(PYTEST) --numprocesses=$(JOBS) --dist=loadfile tests/blackbox

# Needs git's history. The releases and their exceptions are in tests/promises/releases.toml.
test-promises: all
	@scripts/install-packages.sh test sdk-cpp
	SALTGATE_BUILD=$(BUILD) $(PYTHON) tests/promises/run.py $(JOBS)

test-asan:
	$(call sanitized,address,,tests/blackbox)

test-tsan:
	$(call sanitized,thread,-E '^(config|cli)$$',$(CONCURRENT:%=tests/blackbox/test_%.py))

# SDK narrows this: make test-all SDK="go php"
test-all: all
	@scripts/install-packages.sh test
	@set -e; for sdk in $(or $(SDK),$(SDKS)); do echo "== sdk/$$sdk"; sdk/$$sdk/run.sh test; done
	$(PYTEST) tests/sdk $(if $(SDK),-k "$(subst $() , or ,$(strip $(SDK)))")

sdk-example:
	$(if $(filter 1,$(words $(filter $(SDK),$(SDKS)))),,$(error Name one SDK, as in SDK=python: $(SDKS)))
	@sdk/$(SDK)/run.sh example

# A short seeded run. For ten minutes each: make fuzz ARGS="--seconds 600"
fuzz:
	@scripts/install-packages.sh build unit-test fuzz
	@$(call configure,ON,/fuzz) -DSALTGATE_SANITIZE=fuzzer -DCMAKE_CXX_COMPILER=clang++-19
	cmake --build $(BUILD)/fuzz --parallel $(JOBS) --target fuzzers
	$(PYTHON) tests/fuzz/run.py --build $(BUILD)/fuzz --jobs $(JOBS) $(ARGS)

# The requests are spread over SOAK_SECONDS. A short run: make soak SOAK_REQUESTS=100000 SOAK_SECONDS=0 HOSTILE_SECONDS=5
SOAK_REQUESTS ?= 10000000
SOAK_SECONDS ?= 900
HOSTILE_SECONDS ?= 60
soak:
	@scripts/install-packages.sh build unit-test
	@$(call configure,ON)
	cmake --build $(BUILD) --parallel $(JOBS) --target soak hostile
	$(BUILD)/tests/soak/hostile $(BUILD)/saltgate 2000 $(HOSTILE_SECONDS) 256
	$(BUILD)/tests/soak/soak $(BUILD)/saltgate $(SOAK_REQUESTS) $(SOAK_SECONDS)

# Options go in ARGS: make bench ARGS="--rounds 3"
bench: all
	@scripts/install-packages.sh bench
	@bench/unpack-nginx-lua.sh $(BUILD)/nginx-lua
	cmake --build $(BUILD) --parallel $(JOBS) --target saltgate-load
	$(PYTHON) bench/run.py --saltgate $(BUILD)/saltgate --nginx-lua $(BUILD)/nginx-lua $(ARGS)

# To run a few: make bench-library ARGS="--benchmark_filter=accesskey"
bench-library:
	@scripts/install-packages.sh build unit-test
	@$(call configure,ON)
	cmake --build $(BUILD) --parallel $(JOBS) --target bench_library
	$(BUILD)/bench/bench_library $(ARGS)

# FILES narrows these two: make lint FILES="src/store/ledger.hpp bench/run.py"
lint:
	@scripts/install-packages.sh build unit-test lint
	@$(call configure,ON,/lint/commands) -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON -DSALTGATE_UNITY=OFF
	$(PYTHON) scripts/lint/run.py --build $(BUILD) --jobs $(JOBS) $(FILES)

format:
	@scripts/install-packages.sh lint
	$(PYTHON) scripts/lint/run.py --build $(BUILD) --format $(FILES)

clean:
	rm -rf $(BUILD)
