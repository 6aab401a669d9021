# For a tag such as v0.2.0: drafts a release with the binaries, the wheels and the site.
# This workflow has not run on a host.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  build:
    strategy:
      matrix:
        include:
          # scripts/release, and not the runner's age, decides which systems the results run on.
          - { os: ubuntu-latest, parts: site binary wheel }
          - { os: macos-latest, parts: binary wheel }
    runs-on: ${{ matrix.os }}
    env:
      MACOSX_DEPLOYMENT_TARGET: "11.0"
    steps:
      - uses: actions/checkout@v6
      - run: rustup update stable && rustup component add rust-src
      - run: scripts/release ${{ matrix.parts }}
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.os }}
          path: release/

  draft:
    if: github.ref_type == 'tag'
    needs: [test, build]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag ./*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
