name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test-and-package:
    strategy:
      fail-fast: false
      matrix:
        # The older Ubuntu keeps the packages working with an older C library.
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    env:
      RUSTUP_TOOLCHAIN: "1.95"
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: Swatinem/rust-cache@v2

      - name: Install ffmpeg and sox (macOS)
        if: runner.os == 'macOS'
        run: brew install ffmpeg sox
      - name: Install ffmpeg and sox (Windows)
        if: runner.os == 'Windows'
        run: choco install --no-progress ffmpeg sox.portable

      - run: cargo xtask test
      - if: runner.os == 'Linux'
        run: cargo xtask lint
      - if: runner.os == 'Linux'
        run: cargo package -p overhall-transforms -p overhall-convolution

      # On macOS this builds for both processors, and joins them.
      - run: cargo xtask package
      - name: Render through the installed .deb
        if: runner.os == 'Linux'
        run: |
          sudo apt-get install --yes ./target/dist/*.deb
          cd "$RUNNER_TEMP"
          overhall sweep -o dry.wav --seconds 1
          overhall render dry.wav --ir hall -o wet.wav
      - uses: actions/upload-artifact@v4
        with:
          name: overhall-${{ runner.os }}
          if-no-files-found: error
          path: |
            target/dist/*.tar.gz
            target/dist/*.deb
            target/dist/*.zip
