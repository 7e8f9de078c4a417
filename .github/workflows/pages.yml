name: pages
on:
  push:
    branches: [main]
  workflow_dispatch:
permissions:
  contents: read
  pages: read
concurrency: pages
jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make pdf
      - name: Find the site's address
        run: echo "SITE=$(gh api "repos/$GITHUB_REPOSITORY/pages" --jq .html_url)" >> "$GITHUB_ENV"
        env:
          GH_TOKEN: ${{ github.token }}
      - name: Build the live site, and run every exercise in it
        id: live
        run: make site LIVE=1 URL="$SITE" && make check-live
        continue-on-error: true
        timeout-minutes: 180
      - name: Failing that, build the plain site
        if: steps.live.outcome != 'success'
        run: |
          echo "::warning::The live site failed its check, so the plain one is published."
          make site URL="$SITE"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: build/site
  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
