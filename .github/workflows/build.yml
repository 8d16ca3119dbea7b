name: Test and package

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          # Some tests build the released commits.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: npm run build

      - name: Every test
        if: runner.os == 'Linux'
        run: |
          sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
          sudo "$(command -v node)" scripts/setup.mjs packaged --system-only
          .ci/run

      # The other tests need Debian's programs and an X server.
      - name: The tests that need no other program
        if: runner.os != 'Linux'
        run: npx vitest run test/unit/trust test/unit/secrets test/unit/keys

      - name: The algorithms, on Node and on the official Electron
        shell: bash
        run: |
          node node_modules/electron/install.js
          KEYGROVE_ELECTRON="$(node -p "require('electron')")" node dist/cli.js doctor

      - run: npm run package
        env:
          CSC_IDENTITY_AUTO_DISCOVERY: 'false'
      - name: Refuse a build on the fallback runtime
        shell: bash
        run: test -z "$(find release -maxdepth 1 -name '*test*')"
      - uses: actions/upload-artifact@v4
        with:
          name: installers-${{ matrix.os }}
          if-no-files-found: error
          path: |
            release/*.deb
            release/*.AppImage
            release/*.dmg
            release/*.zip
            release/*.exe
