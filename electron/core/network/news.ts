import type { RefreshEntry } from '../../../shared/api/network';
import { keyIdOf, plural } from '../../../shared/text';
import { toIsoDate } from '../base/time';
import type { CertificateState, KeyState } from '../certificates/evaluate';

const REASONS: Record<number, string> = { 1: 'superseded', 2: 'compromised', 3: 'no longer used' };

function revocationNews(subject: string, before: KeyState, { revocation }: KeyState): string[] {
  if (!revocation || before.revocation?.reason === revocation.reason) return [];
  const reason = [REASONS[revocation.reason], revocation.text && `"${revocation.text.slice(0, 200)}"`];
  const why = reason.filter(Boolean).join(', ');
  return [`${subject} revoked${why && `: ${why}`}`];
}

function expiryNews(subject: string, before: KeyState, after: KeyState): string[] {
  if (before.expires === after.expires) return [];
  const date = ({ expires }: KeyState): string => (expires === null ? 'never' : toIsoDate(expires));
  return [`${subject} expiry changed from ${date(before)} to ${date(after)}`];
}

function countCertifications({ facts }: CertificateState): number {
  return facts.users.reduce((sum, { certifications }) => sum + certifications.length, 0);
}

/** What a refresh changed, revocations first. Only what verifies is news. */
export function newsBetween(
  before: CertificateState,
  after: CertificateState,
): Pick<RefreshEntry, 'news' | 'revocation'> {
  const revocations = revocationNews('Key', before, after);
  const rest = expiryNews('Key', before, after);
  for (const subkey of after.subkeys) {
    const { fingerprint, algorithm } = subkey.facts;
    const name = `${algorithm} ${keyIdOf(fingerprint)}`;
    const earlier = before.subkeys.find(({ facts }) => facts.fingerprint === fingerprint);
    if (!earlier) {
      rest.push(`New subkey ${name} (${subkey.revocation ? 'revoked' : subkey.usage.join(', ')})`);
      continue;
    }
    if (!after.revocation) revocations.push(...revocationNews(`Subkey ${name}`, earlier, subkey));
    rest.push(...expiryNews(`Subkey ${name}`, earlier, subkey));
  }
  for (const { facts, revoked } of after.userIds) {
    const earlier = before.userIds.find((user) => user.facts.text === facts.text);
    if (!earlier) rest.push(`New user ID${revoked ? ' (revoked)' : ''}: ${facts.text}`);
    else if (revoked && !earlier.revoked) revocations.push(`User ID revoked: ${facts.text}`);
  }
  const gained = countCertifications(after) - countCertifications(before);
  if (gained > 0) rest.push(`${plural(gained, 'new certification')} by keys that you have`);
  return { news: [...revocations, ...rest], revocation: revocations.length > 0 };
}
