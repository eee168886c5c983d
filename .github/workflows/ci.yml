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

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install --profile minimal --component clippy,rustfmt 1.95
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: Swatinem/rust-cache@v2

      - name: Install ffmpeg, flac and sox (macOS)
        if: runner.os == 'macOS'
        run: brew install ffmpeg flac sox
      - name: Install ffmpeg, flac and sox (Windows)
        if: runner.os == 'Windows'
        run: choco install --no-progress ffmpeg flac sox.portable

      - run: cargo xtask test
      - if: runner.os == 'Linux'
        run: cargo xtask lint
      - if: runner.os == 'Linux'
        run: cargo package -p overhall-transforms -p overhall-convolution

  package-linux:
    runs-on: ubuntu-latest
    # Its C library, 2.35, is the oldest that the packages work with. A container outlives the runner
    # of that name.
    container: ubuntu:22.04
    timeout-minutes: 60
    steps:
      - run: apt-get update && apt-get install --yes build-essential ca-certificates curl git
      - uses: actions/checkout@v5
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: ${{ env.RUSTUP_TOOLCHAIN }}
      - run: cargo xtask package
      - name: Render through the installed .deb
        run: |
          apt-get install --yes --no-install-recommends ./target/dist/*.deb
          cd "$RUNNER_TEMP"
          overhall sweep -o dry.wav --seconds 1
          overhall render dry.wav --ir hall -o wet.wav
      - uses: actions/upload-artifact@v5
        with:
          name: overhall-Linux
          if-no-files-found: error
          path: |
            target/dist/*.tar.gz
            target/dist/*.deb

  package-arm:
    runs-on: ubuntu-latest
    # Raspberry Pi OS of that age has the same C library, 2.36.
    container: debian:12
    timeout-minutes: 90
    steps:
      - run: apt-get update && apt-get install --yes build-essential ca-certificates curl git
      - uses: actions/checkout@v5
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: ${{ env.RUSTUP_TOOLCHAIN }}
          targets: aarch64-unknown-linux-gnu
      - run: cargo xtask package --arm
      - uses: actions/upload-artifact@v5
        with:
          name: overhall-Linux-ARM
          if-no-files-found: error
          path: target/dist/*.tar.gz

  package:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - run: rustup toolchain install --profile minimal 1.95
      - name: Install NSIS
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          choco install --no-progress nsis
          Add-Content $env:GITHUB_PATH "${env:ProgramFiles(x86)}\NSIS"
      # On macOS this builds for both processors, and joins them.
      - run: cargo xtask package
      - name: Run the installer, and the command that it installs
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          Start-Process -Wait (Get-Item target\dist\*-setup.exe).FullName /S
          & "$env:ProgramFiles\Overhall\overhall.exe" info hall
      - uses: actions/upload-artifact@v5
        with:
          name: overhall-${{ runner.os }}
          if-no-files-found: error
          path: |
            target/dist/*.zip
            target/dist/*-setup.exe

      - if: runner.os == 'macOS'
        uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Start the app, and open the plugin's editor
        if: runner.os == 'macOS'
        run: |
          mkdir screenshots
          ditto -x -k target/dist/*.zip unpacked
          open unpacked/*/Overhall.app
          sleep 20
          screencapture -x screenshots/app.png
          app=$(pgrep -x Overhall)
          kill "$app"

          python -m pip install --quiet pedalboard==0.9.26
          python -c 'import sys, pedalboard; pedalboard.load_plugin(sys.argv[1]).show_editor()' \
            "$PWD"/unpacked/*/Overhall.vst3 &
          host=$!
          sleep 20
          screencapture -x screenshots/editor.png
          kill "$host"
      - if: ${{ !cancelled() && runner.os == 'macOS' }}
        uses: actions/upload-artifact@v5
        with:
          name: screenshots-macOS
          path: screenshots

  release:
    if: github.ref_type == 'tag'
    needs: [test, package-linux, package-arm, package]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v6
        with:
          pattern: overhall-*
          merge-multiple: true
      - name: Check that the tag is the packages' version
        run: test -f "overhall-${GITHUB_REF_NAME#v}-linux-x86_64.tar.gz"
      - name: Attach the packages to the tag's release
        run: |
          sha256sum overhall* > SHA256SUMS
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" --clobber overhall* SHA256SUMS
