# Puts the playground on GitHub Pages, whose source must be set to "GitHub Actions".
# This workflow has not run on a host.
name: Site

on:
  push:
    # By default, Pages takes deployments from the default branch alone, and none from a tag.
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency: site

jobs:
  deploy:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
      - run: rustup update stable && rustup component add rust-src
      - run: scripts/release site
      - uses: actions/upload-pages-artifact@v4
        with:
          path: dist/
      - id: deploy
        uses: actions/deploy-pages@v4
