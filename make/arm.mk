# `make test-arm` runs the core's tests for 64-bit ARM under qemu. It is not part of CI.

ARM := aarch64-unknown-linux-gnu
ARM_LIBLTC := target/cross/arm64/usr/lib/aarch64-linux-gnu

.PHONY: test-arm

# TESTS=NAME runs only some.
test-arm:
	@scripts/need-debian gcc libc6-dev gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
	@[ -e $(ARM_LIBLTC)/libltc.so ] || scripts/unpack-debian arm64 target/cross/arm64 libltc11 libltc-dev
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUSTFLAGS=-L$(abspath $(ARM_LIBLTC)) \
	CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64 \
	QEMU_LD_PREFIX=/usr/aarch64-linux-gnu QEMU_SET_ENV=LD_LIBRARY_PATH=$(abspath $(ARM_LIBLTC)) \
		scripts/cargo-for $(ARM) test --lib --tests --no-fail-fast -p biphase -- $(TESTS)
