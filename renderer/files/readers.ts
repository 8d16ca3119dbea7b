import type { Readers } from '../../shared/api/files';
import { visible } from '../../shared/text';

/** "Encrypted for Bob <bob@example.org> and you (Alice <alice@example.org>)", safe to show. */
export function describeReaders({ keys, passphrase }: Readers): string {
  const names = keys.map(({ userId, isOwn }) => (isOwn ? `you (${visible(userId)})` : visible(userId)));
  const all = passphrase ? [...names, 'anyone with the passphrase'] : names;
  const only = all.length === 1 && keys[0]?.isOwn ? 'only ' : '';
  return `Encrypted ${only}for ${new Intl.ListFormat('en-GB').format(all)}.`;
}
