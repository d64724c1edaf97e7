# Uses no secrets, so it runs for forks too.
name: Test
on:
  pull_request:
  push:
    branches: [main]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    outputs:
      upstream: ${{ steps.whose.outputs.upstream }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 24
          cache: npm
      - run: node shoestring check
      # A copy with another name, or with a stack of its own, is a user's. They need not spend minutes on our tests.
      - id: whose
        run: >-
          if [ "${GITHUB_REPOSITORY##*/}" = shoestring-infra ] && grep -qx 'name: shoestring-infra' Pulumi.yaml
          && ! ls Pulumi.*.yaml 2>/dev/null; then echo upstream=true >> "$GITHUB_OUTPUT"; fi
  test:
    needs: check
    if: needs.check.outputs.upstream
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        node: [20, 26]
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: npm ci
      - run: npm run lint
      - run: npm run typecheck
      - run: npm test
      - run: npm run test:slow
  newest:
    name: The newest Pulumi SDK
    needs: check
    if: needs.check.outputs.upstream
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 26
          cache: npm
      - run: npm ci
      - run: npm install --save-dev @pulumi/pulumi@latest
      - run: npm run test:quick
