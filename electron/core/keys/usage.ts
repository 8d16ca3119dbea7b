import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import type { Usage } from '../../../shared/tree';
import { usageOf } from '../certificates/evaluate';
import { KeyFlag } from '../crypto/algorithms';
import { findSubpacket, Sub } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import { flagsOf } from './bind-subkey';
import { editKey, latestStateOf, openToManage, requireUnrevoked } from './edit';
import { unrevokedSubkeyOf } from './parts';
import { type Change, reissue, reissueKeyProperty, replacing } from './reissue';
import { crossCertify } from './strengthen';

const USAGE_WORDS = new Map<string, Usage[]>([
  ['sign', ['sign']],
  ['encrypt', ['encrypt']],
  ['encr', ['encrypt']],
  ['auth', ['auth']],
  // Every master certifies, and no subkey does.
  ['cert', []],
]);

/** gpg's list of sign, encr, auth and cert, with commas or spaces. */
export function parseUsage(text: string): Usage[] {
  const words = text
    .trim()
    .toLowerCase()
    .split(/[\s,]+/);
  const usage = words.flatMap((word) => {
    const meaning = USAGE_WORDS.get(word);
    if (meaning) return meaning;
    throw new KeygroveError(
      'invalid-argument',
      `"${word}" is not a usage.`,
      'Use sign, encrypt, auth or cert.',
    );
  });
  return [...new Set(usage)];
}

export function requireSomeUsage(usage: readonly Usage[]): void {
  if (usage.length === 0)
    throw new KeygroveError('invalid-argument', 'A subkey needs a usage: sign, encrypt or auth.');
}

/** Flags that we have no word for stay as they are. */
function withUsage(flags: number): Change {
  return (subpackets) => {
    const [first = 0, ...rest] = findSubpacket(subpackets, Sub.keyFlags) ?? [];
    const body = Buffer.of((first & ~flagsOf(['sign', 'encrypt', 'auth'])) | flags, ...rest);
    return replacing(Sub.keyFlags, { type: Sub.keyFlags, body })(subpackets);
  };
}

/** Changes what the master, or one of its subkeys, may be used for. */
export async function changeUsage(
  context: Context,
  { fingerprint, subkey, usage }: { fingerprint: string; subkey?: string; usage: Usage[] },
): Promise<Undoable> {
  const purpose = 'change what this key is used for';
  const before = requireUnrevoked(latestStateOf(context, fingerprint));
  const { algorithm, algorithmId } = (subkey ? unrevokedSubkeyOf(before, subkey) : before).facts;
  const impossible = usage.find((one) => !usageOf(algorithmId, undefined).includes(one));
  if (impossible)
    throw new KeygroveError('invalid-argument', `A ${algorithm} key cannot have the usage "${impossible}".`);
  if (!subkey) {
    const change = withUsage(KeyFlag.certify | flagsOf(usage));
    return editKey(context, fingerprint, purpose, (state) => reissueKeyProperty(state, change));
  }
  requireSomeUsage(usage);
  const change = withUsage(flagsOf(usage));
  const step =
    usage.includes('sign') && !unrevokedSubkeyOf(before, subkey).binding.crossCertified
      ? crossCertify(await openToManage(context, fingerprint, purpose, subkey), change)
      : reissue({ subkey }, change);
  return editKey(context, fingerprint, purpose, () => [step]);
}
