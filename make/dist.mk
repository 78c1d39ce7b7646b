# `make dist` packs what a user needs, built for this system, into one archive in target/dist.

DIST_VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml | head -n 1)
# A build for another system sets these three, and EXE and BUNDLED.
DIST_TARGET = $(shell rustc --print host-tuple)
DIST_BUILT = target/release
DIST_RUNNER =
DIST_NAME = biphase-$(DIST_VERSION)-$(DIST_TARGET)
DIST = target/dist/$(DIST_NAME)
DIST_COMMAND = $(DIST_RUNNER) $(DIST)/bin/biphase$(EXE)
DIST_IS_ZIP = $(findstring windows,$(DIST_TARGET))
DIST_ARCHIVE = $(DIST).$(if $(DIST_IS_ZIP),zip,tar.gz)
RUST_NOTICES = $(shell rustc --print sysroot)/share/doc/rust/COPYRIGHT-library.html
# A plain Windows does not have Visual C++'s run-time library.
export CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS ?= -Ctarget-feature=+crt-static

.PHONY: dist test-dist

define gather-dist
@scripts/need-debian python3
rm -rf $(DIST) $(DIST_ARCHIVE)
mkdir -p $(addprefix $(DIST)/,bin plugins man/man1 completions licences)
cp $(DIST_BUILT)/biphase$(EXE) $(DIST)/bin
cp -R $(BUNDLED)/Biphase.vst3 $(BUNDLED)/Biphase.clap $(DIST)/plugins
$(DIST_COMMAND) man $(DIST)/man/man1
$(DIST_COMMAND) completions bash >$(DIST)/completions/biphase.bash
$(DIST_COMMAND) completions zsh >$(DIST)/completions/_biphase
$(DIST_COMMAND) completions fish >$(DIST)/completions/biphase.fish
$(DIST_COMMAND) completions powershell >$(DIST)/completions/biphase.ps1
cp -R $(wildcard README.md) docs $(DIST)
cp LICENSE-MIT LICENSE-APACHE $(DIST)/licences
cp "$(RUST_NOTICES)" $(DIST)/licences/rust-standard-library.html
python3 -B scripts/licences.py $(DIST_TARGET) biphase-cli biphase-plugin \
	>$(DIST)/licences/dependencies.txt
endef

define pack-dist
$(if $(DIST_IS_ZIP),python3 -m zipfile -c $(DIST_ARCHIVE) $(DIST),tar -czf $(DIST_ARCHIVE) -C target/dist $(DIST_NAME))
@echo $(DIST_ARCHIVE)
endef

dist: build plugin
	$(gather-dist)
	$(pack-dist)

# Unpacks the archive away from the checkout, and uses it there.
test-dist: dist
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(if $(DIST_IS_ZIP),python3 -m zipfile -e $(DIST_ARCHIVE),tar -xzf $(DIST_ARCHIVE) -C) "$$away"; \
	cd "$$away/$(DIST_NAME)"; \
	ls -d plugins/Biphase.vst3/Contents plugins/Biphase.clap man/man1/biphase.1; \
	grep -q 'UBUNTU FONT LICENCE' licences/dependencies.txt; \
	bin/biphase stripe check.wav --start 10:00:00:00 --duration 2s; \
	bin/biphase read check.wav --format csv >frames.csv; \
	test "$$(grep -c ',10:00:0[01]:' frames.csv)" = 50
