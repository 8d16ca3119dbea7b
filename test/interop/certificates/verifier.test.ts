import { describe, expect, test } from 'vitest';
import { compareVerifiers } from '../../support/compare-verifiers';
import { runScriptOnElectron } from '../../support/electron-node';
import { DEBIAN_KEYRING } from '../../support/temp';
import { isThorough } from '../../support/thorough';

describe("our verifier agrees with OpenPGP.js on the Debian keyring's signatures, and on a damaged copy of each", () => {
  const stride = isThorough ? 1 : 8;

  test(`on Node, for one key in ${stride}`, { timeout: 400_000 }, async () => {
    const { good, bad, disagreements } = await compareVerifiers(DEBIAN_KEYRING, stride);
    expect(disagreements).toEqual([]);
    expect(Math.min(good, bad)).toBeGreaterThan(isThorough ? 40_000 : 4000);
  });

  test("on Electron's cryptography, for one key in 20", async () => {
    const { status, stdout, stderr } = await runScriptOnElectron('test/support/compare-verifiers-script.ts', [
      DEBIAN_KEYRING,
      '20',
    ]);
    expect(status, stderr).toBe(0);
    const { good, bad, disagreements } = JSON.parse(stdout);
    expect(disagreements).toEqual([]);
    expect(Math.min(good, bad)).toBeGreaterThan(1500);
  });
});
