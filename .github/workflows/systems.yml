# Runs the tests on the systems that .ci/run only emulates, or cannot run at all, and builds the
# installers. This workflow has not run yet, so expect its first runs to find faults.
name: Other systems

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-latest, windows-latest, ubuntu-24.04-arm]
        node: [20, 24]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - uses: actions/setup-python@v5
        id: older
        with:
          python-version: '3.13'
      - uses: actions/setup-python@v5
        id: newer
        with:
          python-version: '3.14'
      - name: Put both Pythons where the tests look
        shell: python
        env:
          OLDER: ${{ steps.older.outputs.python-path }}
          NEWER: ${{ steps.newer.outputs.python-path }}
        run: |
          import os, pathlib
          cache = pathlib.Path.home() / ".cache" / "weft-test"
          cache.mkdir(parents=True, exist_ok=True)
          (cache / "python-3.13").symlink_to(os.environ["OLDER"])
          (cache / "python-3.14").symlink_to(os.environ["NEWER"])
      - name: Install and build
        run: npm ci
      # With CI set, a test fails if it lacks anything. Here it is to skip what only Debian has.
      - name: Test everything
        if: runner.os == 'Linux'
        run: |
          sudo sysctl kernel.yama.ptrace_scope=0
          CI= npx vitest run
      - name: Test what does not need Linux
        if: runner.os != 'Linux'
        run: |
          CI= npm run test:quick --ignore-scripts
          CI= npx vitest run test/windows test/remote/link test/record/heartbeat
      - name: Test attaching on Windows
        if: ${{ !cancelled() && runner.os == 'Windows' }}
        run: CI= npx vitest run test/attach/portable
      # macOS lets only root into a Python process.
      - name: Test attaching on macOS
        if: ${{ !cancelled() && runner.os == 'macOS' }}
        run: sudo -E env CI= "PATH=$PATH" npx vitest run test/attach/portable
      - if: ${{ !cancelled() }}
        run: node dist/cli.cjs doctor

  installers:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-latest, windows-latest, ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: npm ci
      - name: Build the installers, unsigned
        run: npx tsx scripts/package-desktop.ts --publish never
        env:
          CSC_IDENTITY_AUTO_DISCOVERY: 'false'
      - uses: actions/upload-artifact@v4
        with:
          name: installers-${{ matrix.runner }}
          if-no-files-found: error
          path: |
            release/*.dmg
            release/*.exe
            release/*.AppImage
            release/*.deb
