# This workflow has passed actionlint, but has not run on GitHub yet.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      # With micromamba on the PATH, test:all adds current Mesa and the newest Node.
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run

  packages:
    name: npm packages on Node ${{ matrix.node }}
    strategy:
      fail-fast: false
      matrix:
        node: [22, 24, 26]
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    env:
      KILN_NODES: ""
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - uses: mamba-org/setup-micromamba@v2
      - run: tasks/bootstrap.sh test:all tests/npm

  kernels:
    name: kernels on ${{ matrix.backend }}, ${{ matrix.profile }} profile
    strategy:
      fail-fast: false
      matrix:
        backend: [metal, dx12]
        profile: [hardware, software]
        include:
          - backend: metal
            os: macos-15
          - backend: dx12
            os: windows-2025
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    env:
      DENO_WEBGPU_BACKEND: ${{ matrix.backend }}
      KILN_PROFILE: ${{ matrix.profile }}
      NO_COLOR: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      # It fetches Deno, and on Windows DXC.
      - run: node tasks/bootstrap.mjs doctor --benchmark report.json
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: report-${{ matrix.backend }}-${{ matrix.profile }}
          path: report.json
      - if: ${{ !cancelled() }}
        run: node tasks/bootstrap.mjs test:kernels
