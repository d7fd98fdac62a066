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

jobs:
  check:
    runs-on: ubuntu-24.04
    # The system that the tests are known to pass on, with its FFmpeg and its software Vulkan.
    container:
      image: rust:1.95-bookworm
      # Reaps the display and sound servers that tests leave to it.
      options: --init
    # Without a cache, Bevy is compiled first.
    timeout-minutes: 120
    env:
      CARGO_INCREMENTAL: 0
      CARGO_TARGET_DIR: target
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: Swatinem/rust-cache@v2
        with:
          cache-on-failure: true
      # It installs the newest FFmpeg.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: .ci/run
