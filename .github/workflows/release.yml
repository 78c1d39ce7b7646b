name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

env:
  CARGO_INCREMENTAL: 0
  CARGO_TERM_COLOR: always
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  build:
    name: ${{ matrix.system }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: Linux, runner: ubuntu-24.04 }
          - { system: macOS, runner: macos-latest }
          - { system: Windows, runner: windows-latest }
    steps:
      - name: Keep line endings as they are
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Rust
        run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: Install make
        if: runner.os == 'Windows'
        run: choco install --no-progress --yes make
      - name: Build the archive, and stripe and read with it
        run: make test-dist
      - name: Build the wheel
        run: make wheel-licences && python -m pip wheel --no-deps --wheel-dir target/dist .
      - uses: actions/upload-artifact@v4
        with:
          name: biphase-${{ matrix.system }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
            target/dist/*.whl
          if-no-files-found: error

  page:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - name: Install Rust
        run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target wasm32-unknown-unknown
      - run: make web
      - uses: actions/upload-artifact@v4
        with:
          name: biphase-page
          path: target/web
          if-no-files-found: error
