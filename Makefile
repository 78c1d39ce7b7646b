# Each target installs what it lacks: Debian packages, and Python packages into target/venv.
# A file in make/ adds targets of its own, and adds to these lists.
APT_BUILD := gcc libc6-dev pkg-config libasound2-dev libjack-jackd2-dev
APT_TEST := libltc-dev ffmpeg
PIP_TEST :=
# Targets that `make test` runs after `cargo test`.
EXTRA_TESTS :=

BIPHASE := target/release/biphase
VENV := target/venv
PYTHON := $(VENV)/bin/python

.DEFAULT_GOAL := build
.NOTPARALLEL:
.PHONY: build demo test cargo-test build-packages test-packages

include $(wildcard make/*.mk)

build: build-packages
	cargo build --locked --release -p biphase-cli

demo: $(if $(filter target/release/%,$(BIPHASE)),build)
	$(BIPHASE) stripe target/demo.wav --start 00:59:55:00 --rate 29.97df --duration 10s --force
	$(BIPHASE) read target/demo.wav

test: cargo-test $(EXTRA_TESTS)

# One run over the whole workspace, so that each dependency is built once.
cargo-test: test-packages
	cargo test --locked --workspace

build-packages:
	@scripts/need-debian $(APT_BUILD)

test-packages:
	@scripts/need-debian $(APT_BUILD) $(APT_TEST)
	@scripts/need-python $(VENV) $(PIP_TEST)
