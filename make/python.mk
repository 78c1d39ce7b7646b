# The Python package.

PIP_WHEEL := maturin==1.16.0
PIP_TEST += $(PIP_WHEEL) numpy
APT_TEST += git
EXTRA_TESTS += test-python

.PHONY: wheel wheel-licences test-python bench-python

wheel: wheel-licences
	@scripts/need-debian gcc libc6-dev
	@scripts/need-python $(VENV) $(PIP_WHEEL)
	rm -rf target/wheels
	$(VENV)/bin/maturin build --release --strip --out target/wheels

# A wheel holds its dependencies' code, so it must hold their licences. pyproject.toml takes each LICENSE-*.
wheel-licences:
	@scripts/need-debian python3
	python3 -B scripts/licences.py $(shell rustc --print host-tuple) biphase-python >LICENSE-DEPENDENCIES.txt
	cp "$(RUST_NOTICES)" LICENSE-RUST-STANDARD-LIBRARY.html

test-python: test-packages
	bindings/python/tests/install-and-test $(abspath $(VENV))

# The wheel is installed in a folder of its own, so that no test finds it.
bench-python: wheel
	@scripts/need-python $(VENV) numpy
	$(PYTHON) -m pip install --quiet --no-deps --upgrade --target target/python target/wheels/*.whl
	cargo build --locked --release -p biphase
	rustc --edition 2024 -O -L target/release/deps --extern biphase=target/release/libbiphase.rlib \
		-o target/python/reference bindings/python/benches/reference.rs
	PYTHONPATH=target/python $(PYTHON) -B bindings/python/benches/decode.py target/python/reference
