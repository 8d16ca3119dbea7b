import { expect, test } from 'vitest';
import { compareVerifiers } from '../support/compare-verifiers';
import { runScriptOnElectron } from '../support/electron-node';
import { DEBIAN_KEYRING } from '../support/temp';

test(
  'our verifier agrees with OpenPGP.js on every signature in the Debian keyring, and on a damaged copy of each',
  { timeout: 400_000 },
  async () => {
    const { good, bad, disagreements } = await compareVerifiers(DEBIAN_KEYRING);
    expect(disagreements).toEqual([]);
    expect(Math.min(good, bad)).toBeGreaterThan(40_000);
  },
);

test("so it does on Electron's cryptography, for every twentieth key", async () => {
  const { status, stdout, stderr } = await runScriptOnElectron('test/support/compare-verifiers-script.ts', [
    DEBIAN_KEYRING,
    '20',
  ]);
  expect(status, stderr).toBe(0);
  const { good, bad, disagreements } = JSON.parse(stdout);
  expect(disagreements).toEqual([]);
  expect(Math.min(good, bad)).toBeGreaterThan(1500);
});
