name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  CARGO_INCREMENTAL: 0
  CARGO_TERM_COLOR: always
  # The workspace's `rust-version`. A newer Clippy would fail on lints that it has added since.
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  test:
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
        run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt --target wasm32-unknown-unknown

      - name: Lint and test, with libltc, JACK and DawDreamer
        if: runner.os == 'Linux'
        run: bash .ci/run

      - name: Install ffmpeg
        if: runner.os == 'macOS'
        run: brew install ffmpeg
      - name: Install ffmpeg and make
        if: runner.os == 'Windows'
        run: choco install --no-progress --yes ffmpeg make
      - name: Test
        if: runner.os != 'Linux'
        run: cargo test --locked --workspace

      - name: Build the archive, and stripe and read with it
        run: make test-dist
      - uses: actions/upload-artifact@v4
        with:
          name: biphase-${{ matrix.system }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
          if-no-files-found: error
