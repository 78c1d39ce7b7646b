# `make semver` holds the library's public interface to the last release. It is not part of CI.

RELEASE := f3cd9ae
SEMVER_CHECKS := target/tools/bin/cargo-semver-checks

.PHONY: semver

# Left to itself, the tool would allow any break once the version is raised.
semver: $(SEMVER_CHECKS)
	$(SEMVER_CHECKS) semver-checks --package biphase --baseline-rev $(RELEASE) --release-type minor

$(SEMVER_CHECKS):
	cargo install cargo-semver-checks@0.51.0 --locked --debug --config profile.dev.debug=false \
		--root target/tools
