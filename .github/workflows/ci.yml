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
      # With micromamba on the PATH, test:all adds current Mesa.
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run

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
      # Shaders and fixtures must arrive byte for byte.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno task doctor
      - if: ${{ !cancelled() }}
        run: deno task test:kernels
