# An install from git fetches every dev dependency in order to build. The archive is built already.
name: Release
on:
  push:
    tags: ["v*"]
permissions: {}
jobs:
  archive:
    # A tag in a user's copy is no release of ours.
    if: github.event.repository.name == 'shoestring-infra'
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: npm ci --ignore-scripts
      - run: npm pack
      # A draft first, because an immutable release takes no file once it is published.
      - run: gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
      - run: gh release upload "$GITHUB_REF_NAME" ./*.tgz --clobber
        env:
          GH_TOKEN: ${{ github.token }}
      - run: gh release edit "$GITHUB_REF_NAME" --draft=false
        env:
          GH_TOKEN: ${{ github.token }}
