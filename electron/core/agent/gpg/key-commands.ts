import { createHash } from 'node:crypto';
import { Hash, KeyFlag, possibleFlags } from '../../crypto/algorithms';
import { protectionOf } from '../../pgp/secret-key';
import { sshFingerprintOf } from '../../pgp/ssh-public-key';
import type { HeldKey } from '../../secrets/held-keys';
import { openStoredKey } from '../../secrets/open-key';
import type { PrivateKey } from '../../secrets/private-key';
import { secretIdOf } from '../../secrets/stored-secret';
import type { UnlockRequest } from '../../secrets/unlock';
import { AssuanError } from '../assuan/errors';
import type { Handler } from '../assuan/server';
import { parseArguments, parseHex, unescapePlusText } from '../assuan/syntax';
import { type SshKey, sshKeys } from '../ssh/keys';
import { plaintextSexp, publicKeySexp, readCiphertext, signatureSexp } from './operations';
import { gpgKeys, type GpgSession, parseKeygrip } from './session';

const MAX_CIPHERTEXT_BYTES = 4096;

/** Libgcrypt numbers these hashes as OpenPGP does. */
const DIGESTS = [
  { name: 'sha1', id: Hash.sha1, length: 20 },
  { name: 'rmd160', id: Hash.ripemd160, length: 20 },
  { name: 'sha224', id: Hash.sha224, length: 28 },
  { name: 'sha256', id: Hash.sha256, length: 32 },
  { name: 'sha384', id: Hash.sha384, length: 48 },
  { name: 'sha512', id: Hash.sha512, length: 64 },
];

interface Digest {
  id: number;
  value: Buffer;
}

function parseDigest(rest: string): Digest {
  const { flags, words } = parseArguments(rest);
  const wanted = flags.get('hash') ?? words.shift();
  const kind = DIGESTS.find(({ name, id }) => wanted === name || wanted === String(id));
  if (!kind) throw new AssuanError('digestAlgorithm', 'This hash algorithm is not served.');
  const value = parseHex(words[0], 'The hash');
  if (value.length === kind.length) return { id: kind.id, value };
  throw new AssuanError('invalidLength', `A ${kind.name} hash has ${kind.length} bytes.`);
}

function sshFingerprint({ blob, held }: SshKey, hash: string): string | null {
  if (hash !== 'md5') return sshFingerprintOf(held.key);
  return `MD5:${createHash('md5')
    .update(blob)
    .digest('hex')
    .replace(/..(?=.)/g, '$&:')}`;
}

function keyInfo(session: GpgSession, rest: string): void {
  session.refuseIfRestricted();
  const { context, server } = session;
  const { flags, words } = parseArguments(rest);
  const isList = flags.has('list') || flags.has('ssh-list');
  const wanted = isList ? null : parseKeygrip(words[0]);
  const found = [...gpgKeys(context)].filter(([keygrip]) => isList || keygrip === wanted);
  if (!isList && found.length === 0) throw new AssuanError('notFound', 'Not found');
  for (const [keygrip, held] of found) {
    const ssh = sshKeys(context).find((key) => key.held === held);
    if (flags.has('ssh-list') && !ssh?.offered) continue;
    const isProtected = protectionOf(held.packet) === 'passphrase';
    const hash = flags.get('ssh-fpr');
    const options = (flags.has('with-ssh') || flags.has('ssh-list')) && ssh?.offered ? ssh : undefined;
    const fields = [
      keygrip,
      'D',
      null,
      null,
      isProtected && context.cache.has(secretIdOf(held.packet)) && '1',
      isProtected ? 'P' : 'C',
      ssh && hash !== undefined && sshFingerprint(ssh, hash),
      options?.lifetime,
      options && (options.confirm ? 'Sc' : 'S'),
    ].map((field) => field || '-');
    if (flags.has('data')) server.data(`${fields.join(' ')}\n`);
    else server.status('KEYINFO', ...fields);
  }
}

function haveKey({ context, server }: GpgSession, rest: string): void {
  const { flags, words } = parseArguments(rest);
  const keys = gpgKeys(context);
  if (flags.has('list')) return server.data(Buffer.from([...keys.keys()].join(''), 'hex'));
  if (!(words.length > 0 ? words : ['']).map(parseKeygrip).some((keygrip) => keys.has(keygrip)))
    throw new AssuanError('noSecretKey', 'No secret key');
}

/** The commands that find keys, sign and decrypt. */
export function keyCommands(session: GpgSession): Record<string, Handler> {
  const { server } = session;
  let keygrip: string | null = null;
  let digest: Digest | null = null;
  let description = '';

  const choose: Handler = (rest) => void (keygrip = parseKeygrip(parseArguments(rest).words[0]));

  const chosenFor = (flag: number): HeldKey => {
    const held = session.key(keygrip);
    if (possibleFlags(held.key.algorithmId) & flag) return held;
    throw new AssuanError('wrongKeyUsage', `A ${held.key.algorithm} key cannot do this.`);
  };

  const unlock = (held: HeldKey, request: UnlockRequest): Promise<PrivateKey> => {
    // gpg's own text only names the key, which the prompt does anyway.
    const note = description.includes(held.key.keyId.slice(-8)) ? undefined : description;
    description = '';
    return openStoredKey(session.asking(note), held, request);
  };

  return {
    RESET: () => void ([keygrip, digest, description] = [null, null, '']),
    HAVEKEY: (rest) => haveKey(session, rest),
    KEYINFO: (rest) => keyInfo(session, rest),
    READKEY: (rest) =>
      server.data(publicKeySexp(session.key(parseKeygrip(parseArguments(rest).words[0])).key)),
    SIGKEY: choose,
    SETKEY: choose,
    SETKEYDESC: (rest) => void (description = unescapePlusText(rest).trim()),
    SETHASH: (rest) => {
      // A refused hash must not leave the last one to be signed.
      digest = null;
      digest = parseDigest(rest);
    },
    async PKSIGN() {
      const held = chosenFor(KeyFlag.sign);
      if (!digest) throw new AssuanError('noData', 'SETHASH must come first.');
      const ignoreCache = !session.usesCacheForSigning;
      const secret = await unlock(held, { purpose: 'make an OpenPGP signature', use: 'sign', ignoreCache });
      server.data(await signatureSexp(secret, digest.id, digest.value));
    },
    async PKDECRYPT(rest) {
      if (parseArguments(rest).flags.has('kem'))
        throw new AssuanError('notSupported', '--kem is not served.');
      const sexp = await server.inquire('CIPHERTEXT', MAX_CIPHERTEXT_BYTES);
      const held = chosenFor(KeyFlag.encrypt);
      const ciphertext = readCiphertext(held.key, sexp);
      const secret = await unlock(held, { purpose: 'decrypt a message', use: 'decrypt' });
      server.data(await plaintextSexp(secret, ciphertext));
    },
  };
}
