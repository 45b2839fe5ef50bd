name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  all-checks:
    name: .ci/run, Python ${{ matrix.python }}
    runs-on: ubuntu-latest
    # The script installs Debian's Chromium. Ubuntu has only a snap of it.
    container: python:${{ matrix.python }}-bookworm
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        # The script needs all three engines, and pycel runs on no Python after 3.13.
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v5
      - run: bash .ci/run

  readme:
    name: README, ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
        # "3.x" is the newest release.
        python: ["3.11", "3.x"]
        include:
          - os: ubuntu-latest
            python: "3.x"
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Install and build
        run: python -m pip install . && python -m sheetgen build --example gap --template analyst
      - name: Install and test
        # With CI set, the tests would fail for want of LibreOffice. A user's run skips those tests.
        run: |
          unset CI
          python -m pip install -e ".[dev]" && python -m pytest -n auto
