name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    # Ubuntu's chromium is a snap, which cannot run here. Debian's is a plain package.
    container: node:20-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      # The checkout belongs to another user than the container's, and the package test clones it.
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run
