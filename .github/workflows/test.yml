name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { python: "3.11", make: "test FROM=sdist" }
          - { python: "3.11", make: test-checked }
          - { python: "3.12", make: test-fast }
          - { python: "3.13", make: test }
          - { python: "3.11", make: "test-fast PINS='-c tools/oldest.txt'" }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: make ${{ matrix.make }}
