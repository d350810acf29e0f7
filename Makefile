# Builds diskconn with PGXS.  docs/contributing.md describes the other targets.

PG_CONFIG ?= pg_config
export PG_CONFIG

ENGINE_SOURCES = $(sort $(wildcard src/engine/*/*.c))
ENGINE_OBJS = $(ENGINE_SOURCES:.c=.o)
ENGINE_LIBS = -ldl -lm

# PROJ is loaded on first use, by the name that the linker would have recorded.
PROJ_LIBRARY ?= $(or $(shell objdump -p "$$($(CC) -print-file-name=libproj.so)" 2>/dev/null | \
	sed -n 's/ *SONAME *//p'),libproj$(DLSUFFIX))
PROJ_CFLAGS = -DPROJ_LIBRARY='"$(PROJ_LIBRARY)"'

# A fused multiply-add rounds differently, and would change which disks touch.
COMMON_CFLAGS = -ffp-contract=off -MD -MP
C11_CFLAGS = -std=c11 -Wno-declaration-after-statement
ENGINE_CFLAGS = $(C11_CFLAGS) -fno-math-errno -fvisibility=hidden

# The engine checks its assertions wherever the server checks its own.
ifneq ($(findstring --enable-cassert,$(shell $(PG_CONFIG) --configure 2>/dev/null)),)
ENGINE_CFLAGS += -DDC_ASSERTIONS
endif

ifdef STRICT
COMMON_CFLAGS += -Werror -Wextra -Wshadow -Wno-unused-parameter
C11_CFLAGS += -Wpedantic -Wstrict-prototypes -Wundef -Wwrite-strings
endif

EXTENSION = diskconn
MODULE_big = diskconn
OBJS = $(ENGINE_OBJS) $(patsubst %.c,%.o,$(sort $(wildcard src/pg/*/*.c)))
DATA = $(wildcard sql/diskconn--*.sql)
PG_CPPFLAGS = -Isrc -isystem $(shell $(PG_CONFIG) --includedir-server)
PG_CFLAGS = $(COMMON_CFLAGS)
SHLIB_LINK = $(ENGINE_LIBS) -lcrypto
EXTRA_CLEAN = build $(OBJS:.o=.d)

names = $(sort $(basename $(notdir $(1))))
REGRESS = $(call names,$(filter-out $(DATA),$(wildcard sql/*.sql)))
REGRESS_OPTS = --load-extension=diskconn --encoding=UTF8 --no-locale
ISOLATION = $(call names,$(wildcard test/isolation/specs/*.spec))
ISOLATION_OPTS = --load-extension=diskconn --inputdir=test/isolation

# These tests count builds, which the background worker would get to first.
installcheck: export PGOPTIONS += -c diskconn.worker=off

# No JIT bitcode: an inlined function could not reach the engine's hidden symbols,
# and the touch test must be compiled once, with the flags above.
override with_llvm = no

# The targets that install PostgreSQL have to work before it is there.
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifdef PGXS
include $(PGXS)
$(ENGINE_OBJS): override CFLAGS += $(ENGINE_CFLAGS)
src/engine/geometry/projlib.o: override CFLAGS += $(PROJ_CFLAGS)
-include $(OBJS:.o=.d)
else
all install installcheck clean:
	$(error PostgreSQL's build files are missing: set PG_CONFIG, or run scripts/install-packages build)
endif

# Programs that use the engine without a server

UNIT_MAINS = $(sort $(wildcard test/unit/test_*.c))
UNIT_PROGRAMS = $(UNIT_MAINS:test/unit/%.c=build/%)
TESTED_SOURCES = $(ENGINE_SOURCES) $(filter-out $(UNIT_MAINS),$(wildcard test/unit/*.c))
WORKLOAD_SOURCES = $(addprefix test/unit/,host.c layouts.c tap.c workload.c)
BENCH_SOURCES = $(filter-out %/basics.c,$(wildcard bench/engine/*.c))

CLANG ?= clang
PROGRAM_CFLAGS = $(COMMON_CFLAGS) $(C11_CFLAGS) -D_GNU_SOURCE -Isrc -Itest/unit \
	-Wall -Wmissing-prototypes -g -O2
SANITIZE = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
	-fno-omit-frame-pointer

build/%/projlib.o: PROGRAM_CFLAGS += $(PROJ_CFLAGS)

build/unit/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(PROGRAM_CFLAGS) -DDC_ASSERTIONS $(SANITIZE) -c -o $@ $<

build/fuzz/%.o: %.c
	@mkdir -p $(@D)
	$(CLANG) $(PROGRAM_CFLAGS) -DDC_ASSERTIONS $(SANITIZE) -fsanitize=fuzzer-no-link -c -o $@ $<

build/bench/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(PROGRAM_CFLAGS) -c -o $@ $<

$(filter-out build/test_growth,$(UNIT_PROGRAMS)): build/%: build/unit/test/unit/%.o $(TESTED_SOURCES:%.c=build/unit/%.o)
	$(CC) $(SANITIZE) -o $@ $^ $(ENGINE_LIBS)

# This one only counts work, on tables too large for the sanitizers.
build/test_growth: $(patsubst %.c,build/bench/%.o,test/unit/test_growth.c $(TESTED_SOURCES))
	$(CC) -o $@ $^ $(ENGINE_LIBS)

build/fuzz_engine: build/fuzz/test/fuzz/fuzz_engine.o $(TESTED_SOURCES:%.c=build/fuzz/%.o)
	$(CLANG) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ $(ENGINE_LIBS)

# This one goes by counts of work, not by coverage, and would be ten times slower for the sanitizers.
build/fuzz_cost: build/fuzz/test/fuzz/fuzz_cost.o $(TESTED_SOURCES:%.c=build/bench/%.o)
	$(CLANG) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ $(ENGINE_LIBS)

# Linked with the very objects that the extension is made of.
build/bench_engine: $(patsubst %.c,build/bench/%.o,$(BENCH_SOURCES) $(WORKLOAD_SOURCES)) $(ENGINE_OBJS)
	$(CC) $(CFLAGS) -o $@ $^ $(ENGINE_LIBS)

build/bench_basics: $(addprefix build/bench/bench/engine/,basics.o rig.o) $(ENGINE_OBJS)
	$(CC) $(CFLAGS) -o $@ $^ $(ENGINE_LIBS)

-include $(wildcard build/*/*/*/*.d build/*/src/engine/*/*.d)

unit: $(UNIT_PROGRAMS)
	prove --exec '' $^

# Commands that install what they need, and leave no server behind

FUZZER = engine
FUZZ_SECONDS = 300
FUZZ_OPTIONS_cost = -len_control=0 -max_len=16
SOAK_COMPARISONS = 100000
BUILD = --no-print-directory --silent --jobs=$(shell nproc)

demo:
	@scripts/install-packages build postgis
	@$(MAKE) $(BUILD) all
	@mkdir -p build
	@scripts/with-cluster examples/demo/run build/demo.svg build/clusters.svg

demo-shards:
	@scripts/install-packages build
	@$(MAKE) $(BUILD) all
	@scripts/with-shards 3 examples/shards/run

test:
	@scripts/install-packages build postgis test
	@$(MAKE) $(BUILD) all $(UNIT_PROGRAMS) build/fuzz_engine
	@scripts/run-tests $(TESTS)

# The first run of each builds a server from Debian's sources, and keeps it.
SERVER_TESTS = $(or $(TESTS),regress isolation strategies views tap)

test-assert:
	@scripts/install-packages build postgis test server
	@server=$$(scripts/build-server) && OLD_PG_CONFIG=$(PG_CONFIG) \
		scripts/test-on assert "$$server" $(SERVER_TESTS)

test-18:
	@scripts/install-packages build postgis test server
	@server=$$(scripts/build-server 18 unstable) && OLD_PG_CONFIG=$(PG_CONFIG) \
		scripts/test-on 18 "$$server" $(SERVER_TESTS)

fuzz:
	@scripts/install-packages build test
	@$(MAKE) $(BUILD) build/fuzz_$(FUZZER)
	@mkdir -p build/corpus/$(FUZZER)
	build/fuzz_$(FUZZER) -max_total_time=$(FUZZ_SECONDS) $(FUZZ_OPTIONS_$(FUZZER)) \
		-artifact_prefix=build/ build/corpus/$(FUZZER)

soak:
	@scripts/install-packages build postgis test $(if $(VALGRIND),valgrind)
	@$(MAKE) $(BUILD) all
	@SOAK_COMPARISONS=$(SOAK_COMPARISONS) scripts/run-tap $(if $(VALGRIND),--valgrind) test/t/soak.pl

bench:
	@scripts/install-packages build postgis bench
	@$(MAKE) $(BUILD) all build/bench_engine build/bench_basics
	@$(if $(BASE),scripts/build-base $(BASE))
	@scripts/with-cluster --config bench/postgresql.conf bench/run $(if $(BASE),--base=$(BASE)) $(BENCH)

lint:
	@scripts/install-packages build test bench lint
	@scripts/lint

# Packages

VERSION = $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" diskconn.control)
ARCHIVE = build/diskconn-$(VERSION).tar.gz

dist:
	@mkdir -p build
	git archive --prefix=diskconn-$(VERSION)/ --output=$(ARCHIVE) HEAD

deb:
	@scripts/install-packages build package
	@$(MAKE) $(BUILD) all
	@scripts/make-deb $(VERSION)

test-packages: dist
	@scripts/install-packages build postgis package
	@$(MAKE) $(BUILD) all
	@scripts/check-packages $(ARCHIVE) "$$(scripts/make-deb $(VERSION))"

# Debian 13 has PostgreSQL 17 and PostGIS 3.5.
test-17:
	@scripts/install-packages root
	scripts/in-debian trixie make test

.PHONY: unit demo demo-shards test test-assert test-18 fuzz soak bench lint dist deb test-packages test-17
