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
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: .ci/run

  # Users are not held to the pins.
  versions:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        end: [oldest, newest]
    steps:
      - uses: actions/checkout@v4
      - uses: astral-sh/setup-uv@v6
      - run: make versions-${{ matrix.end }}

  # Each kind of installation gives a report outside the checkout.
  package:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: astral-sh/setup-uv@v6
      - run: uv build
      - run: |
          for source in "$PWD"/dist/*.whl "$PWD"/dist/*.tar.gz "git+file://$PWD"; do
            cd "$(mktemp -d)"
            uv venv
            uv pip install "$source"
            .venv/bin/treerings example
            .venv/bin/treerings report outbreak.csv
          done
