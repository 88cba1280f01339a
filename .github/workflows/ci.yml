name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: bash .ci/run

  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: docker build -t puck-pf .
      - name: Run a case on two ranks, as the host's user and with no network
        run: |
          mkdir job && cd job
          run() { docker run --rm --network none --user "$(id -u):$(id -g)" -v "$PWD:/job" puck-pf "$@"; }
          run puck-pf init oht90
          run mpirun -n 2 puck-pf run oht90.toml -o results
          grep '"status": "failed"' results/summary.json
          test -O results/report.html
