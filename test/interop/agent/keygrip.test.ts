import { expect, test } from 'vitest';
import { keygripOf } from '../../../electron/core/key-files/keygrip';
import { splitPackets } from '../../../electron/core/pgp/packets';
import { parsePublicKey } from '../../../electron/core/pgp/public-key';
import { Gpg } from '../../support/gpg';

test('keygrips equal those of gpg for every algorithm', async () => {
  const gpg = new Gpg();
  const master = await gpg.generate('Alice <alice@example.org>');
  const curves = ['nistp256', 'nistp384', 'nistp521', 'secp256k1'];
  const brainpool = ['brainpoolP256r1', 'brainpoolP384r1', 'brainpoolP512r1'];
  for (const algorithm of ['rsa1024', 'dsa1024', 'elg1024', ...curves, ...brainpool]) {
    await gpg.ok(['--quick-add-key', master, algorithm, algorithm.startsWith('dsa') ? 'auth' : 'encr']);
  }
  const listed = await gpg.records('--with-keygrip', '--list-keys');
  const expected = listed.filter(([type]) => type === 'grp').map((fields) => fields[9]);
  const packets = splitPackets((await gpg.ok(['--export'])).bytes);
  const keys = packets.filter(({ tag }) => tag === 6 || tag === 14).map(parsePublicKey);
  expect(expected).toHaveLength(12);
  expect(keys.map(keygripOf)).toEqual(expected);
});
