name: Wheels

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      matrix:
        python: ["3.11", "3.12", "3.13", "3.14"]  # kernels fit one Python
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: scripts/build-wheel.sh
      - name: Check that the wheel, installed elsewhere, has nothing to compile
        working-directory: ${{ runner.temp }}
        env:
          SCP_RAY_CACHE_DIR: empty
        run: |
          python -m venv installed
          installed/bin/pip install --quiet "$GITHUB_WORKSPACE"/dist/*.whl
          installed/bin/scp-ray compile
          test ! -e empty/kernels
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.python }}
          path: dist/*.whl

  release:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --draft --notes ""
          gh release upload "$GITHUB_REF_NAME" *.whl
