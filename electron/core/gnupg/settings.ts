/** Which of GnuPG's settings carry over, and to where. */
import type * as z from 'zod';
import type { GnupgSetting } from '../../../shared/api/gnupg';
import { foldForSearch, plural } from '../../../shared/text';
import { groupsDocument } from '../files/groups';
import { settingsDocument } from '../keyring/documents';
import { assignDisabled, assignOwnertrust, type OwnertrustEntry } from '../keyring/ownertrust';
import type { Transaction } from '../keyring/transaction';
import { networkDocument } from '../network/documents';
import { parseKeyserver } from '../network/keyserver';
import { maskPassword, parseProxy } from '../network/proxy';
import { addressIn, matchesId } from '../network/query';
import { type Certificate, componentsOf, userIdText } from '../pgp/certificate';
import { Tag } from '../pgp/packets';
import { materialIdOf, parsePublicKey } from '../pgp/public-key';
import { agentDocument, sshKeysDocument } from '../secrets/documents';
import type { Document } from '../storage/document';
import { trustDocument } from '../trust/database';
import { type Carried, carry } from './carry';
import type { Options } from './config';
import type { Memory } from './documents';
import type { GnupgHome } from './read-home';

type StoredIn<Of extends Document<object>> = z.output<Of['schema']>;

const TOR = 'socks5://127.0.0.1:9050';
const CACHE_OPTIONS = {
  'default-cache-ttl': ['defaultCacheTtl', 'Passphrase cache'],
  'max-cache-ttl': ['maxCacheTtl', 'Passphrase cache, at most'],
  'default-cache-ttl-ssh': ['defaultCacheTtlSsh', 'SSH passphrase cache'],
  'max-cache-ttl-ssh': ['maxCacheTtlSsh', 'SSH passphrase cache, at most'],
} as const;
const TRUST_OPTIONS = {
  'marginals-needed': ['marginalsNeeded', 'Marginals needed'],
  'completes-needed': ['completesNeeded', 'Completes needed'],
  'max-cert-depth': ['maxCertDepth', 'Certification depth'],
} as const;

/** A setting that is one field of a document. A value that the field cannot take is named in the notes. */
function field<Stored extends object>(
  { folder }: GnupgHome,
  document: Document<Stored>,
  [name, label]: readonly [keyof Stored & string, string],
  value: string | number | undefined,
  shown: string = String(value),
): Carried<Stored>[] {
  if (value === undefined) return [];
  if (!document.schema.safeParse({ [name]: value }).success) {
    folder.notes.push(`${label}: Keygrove cannot take GnuPG's value (${shown}).`);
    return [];
  }
  const set = (stored: Stored): void => void Object.assign(stored, { [name]: value });
  return [{ id: name, label, value, shown, get: (stored) => stored[name], set }];
}

function numberOf(text: string | undefined): number | undefined {
  return text === undefined ? undefined : Number(text || NaN);
}

function inWords(seconds: number): string {
  const [size, unit] = (
    [
      [86_400, 'day'],
      [3600, 'hour'],
      [60, 'minute'],
    ] as const
  ).find(([length]) => seconds > 0 && seconds % length === 0) ?? [1, 'second'];
  return plural(seconds / size, unit);
}

/** gpg's ways of naming a key, on keys that are not in the keyring yet. */
function isNamed(certificate: Certificate, name: string): boolean {
  const hex = name.replace(/\s|^0x|!$/gi, '').toUpperCase();
  const packets = componentsOf(certificate).map(({ packet }) => packet);
  if (/^([0-9A-F]{8}){1,8}$/.test(hex)) {
    const keys = packets.filter(({ tag }) => tag === Tag.publicKey || tag === Tag.publicSubkey);
    return keys.some((packet) => matchesId(parsePublicKey(packet).fingerprint, hex));
  }
  const userIds = packets.filter(({ tag }) => tag === Tag.userId).map(userIdText);
  if (name.startsWith('=')) return userIds.includes(name.slice(1));
  const [address, part] = [addressIn(name), foldForSearch(name.replace(/^[*@]/, ''))];
  return userIds.some((userId) =>
    address ? addressIn(userId) === address : foldForSearch(userId).includes(part),
  );
}

/** As in gpg: the last default-key that has a secret. One without will do where there is no other. */
function workingKey(
  home: GnupgHome,
  isHere: (fingerprint: string) => boolean,
): Carried<StoredIn<typeof settingsDocument>>[] {
  const names = home.config.gpg.all('default-key').reverse();
  const named = names.flatMap((name) =>
    home.certificates.filter((certificate) => isNamed(certificate, name)),
  );
  const own = named.find(({ fingerprint }) => home.secrets.some(({ master }) => master === fingerprint));
  const chosen = own ?? named[0];
  if (!chosen && names.length > 0) home.folder.notes.push(`default-key ${names[0]} names no key in GnuPG.`);
  if (!chosen || !isHere(chosen.fingerprint)) return [];
  const shown = home.secrets.find(({ master }) => master === chosen.fingerprint)?.label;
  return field(home, settingsDocument, ['workingKey', 'Working key'], chosen.fingerprint, shown).map(
    (setting) => ({
      ...setting,
      prevails: true,
    }),
  );
}

function ownertrustEntries({ certificates, ownertrust, config }: GnupgHome): OwnertrustEntry[] {
  const entries = new Map(ownertrust.map((entry) => [entry.fingerprint, entry]));
  const trustedKeys = config.gpg.all('trusted-key').filter((name) => /^(0x)?[0-9a-f ]{16,}$/i.test(name));
  for (const certificate of certificates) {
    const { fingerprint } = certificate;
    const short = fingerprint.slice(0, 40);
    const { level = 'unknown', disabled = false } = entries.get(short) ?? {};
    const isTrusted = trustedKeys.some((name) => isNamed({ ...certificate, subkeys: [] }, name));
    entries.set(short, { fingerprint, level: isTrusted ? 'ultimate' : level, disabled });
  }
  return [...entries.values()];
}

function trustSettings(home: GnupgHome): Carried<StoredIn<typeof trustDocument>>[] {
  const { gpg } = home.config;
  const named = gpg.has('always-trust') ? 'always' : gpg.last('trust-model')?.toLowerCase();
  const model = named === undefined || named === 'auto' ? home.trustModel : named;
  if (model?.startsWith('tofu')) home.folder.notes.push('Left in GnuPG: the TOFU history and policies.');
  const decisions = (home.isOwnertrustWhole ? ownertrustEntries(home) : home.ownertrust).flatMap(
    ({ fingerprint, level, disabled }): Carried<StoredIn<typeof trustDocument>>[] => [
      {
        id: `ownertrust ${fingerprint}`,
        label: 'Ownertrust',
        value: level,
        get: (trust) => trust.ownertrust[fingerprint] ?? 'unknown',
        set: (trust) => assignOwnertrust(trust, fingerprint, level),
      },
      {
        id: `disabled ${fingerprint}`,
        label: disabled ? 'Disabled' : 'Enabled again',
        value: disabled,
        get: (trust) => trust.disabled.includes(fingerprint),
        set: (trust) => assignDisabled(trust, fingerprint, disabled),
      },
    ],
  );
  return [
    ...decisions,
    ...field(home, trustDocument, ['model', 'Trust model'], model),
    ...Object.entries(TRUST_OPTIONS).flatMap(([option, place]) =>
      field(home, trustDocument, place, numberOf(gpg.last(option))),
    ),
  ];
}

/** Lines for one name add up, whatever their case. */
function groupSettings(options: Options): Carried<StoredIn<typeof groupsDocument>>[] {
  const groups = new Map<string, { name: string; members: string[] }>();
  for (const { name: option, value } of options.lines) {
    if (option === 'no-groups') groups.clear();
    if (option === 'ungroup') groups.delete(value.toLowerCase());
    const [, name, listed = ''] = (option === 'group' && /^(.+?)\s*=(.*)$/.exec(value)) || [];
    if (!name) continue;
    const group = groups.get(name.toLowerCase()) ?? { name, members: [] };
    const members = [...new Set([...group.members, ...listed.split(/\s+/).filter(Boolean)])];
    groups.set(name.toLowerCase(), { ...group, members });
  }
  return [...groups].map(([id, { name, members }]) => ({
    id: `group ${id}`,
    label: `Group ${name}`,
    value: members,
    shown: plural(members.length, 'member'),
    get: (stored) => stored.groups.find((group) => group.name.toLowerCase() === id)?.members,
    set: (stored) => {
      const group = stored.groups.find((other) => other.name.toLowerCase() === id);
      if (group) group.members = members;
      else stored.groups.push({ name, members });
    },
  }));
}

function networkSettings(home: GnupgHome): Carried<StoredIn<typeof networkDocument>>[] {
  const { gpg, dirmngr } = home.config;
  const usable = (text: string | undefined, check: (text: string) => unknown): string | undefined => {
    try {
      return text && check(text) ? text : undefined;
    } catch (error) {
      home.folder.notes.push(`Left in GnuPG: ${(error as Error).message}`);
      return undefined;
    }
  };
  // dirmngr takes a second keyserver for use over Tor, and a name without a scheme for plain HKP.
  const servers = (gpg.has('keyserver') ? gpg : dirmngr)
    .all('keyserver')
    .map((line) => line.split(/\s/)[0] ?? '');
  const server = servers.filter((name) => !name.includes('.onion')).at(-1) ?? servers.at(-1);
  const withScheme =
    server && !server.includes('://') && server !== 'keys.openpgp.org' ? `hkp://${server}` : server;
  const keyserver = usable(withScheme, parseKeyserver);
  const proxy = dirmngr.has('use-tor') ? TOR : usable(dirmngr.last('http-proxy'), parseProxy);
  return [
    ...field(home, networkDocument, ['keyserver', 'Keyserver'], keyserver && parseKeyserver(keyserver).name),
    ...field(home, networkDocument, ['proxy', 'Proxy'], proxy, maskPassword(proxy ?? '')),
  ];
}

function agentSettings(home: GnupgHome): Carried<StoredIn<typeof agentDocument>>[] {
  return Object.entries(CACHE_OPTIONS).flatMap(([option, place]) => {
    const given = numberOf(home.config.agent.last(option));
    // People write huge numbers for "for ever".
    const seconds = given === undefined ? undefined : Math.min(given, 0xffff_ffff);
    return field(home, agentDocument, place, seconds, inWords(seconds ?? 0));
  });
}

function sshSettings({ ssh }: GnupgHome): Carried<StoredIn<typeof sshKeysDocument>>[] {
  return ssh.map(({ key, options }) => {
    const id = materialIdOf(key);
    const listed = (given?: typeof options): unknown =>
      given && [given.offered, given.confirm, given.lifetime];
    return {
      id: `ssh ${id}`,
      label: 'SSH agent options',
      value: listed(options),
      get: ({ keys }) => listed(keys[id]),
      set: ({ keys }) => void (keys[id] = { ...keys[id], ...options }),
    };
  });
}

/** `isHere` tells whether a key is in the keyring once the import is done. */
export function stageSettings(
  transaction: Transaction,
  memory: Memory,
  home: GnupgHome,
  isHere: (fingerprint: string) => boolean,
): GnupgSetting[] {
  return [
    ...carry(transaction, memory, settingsDocument, workingKey(home, isHere)),
    ...carry(transaction, memory, trustDocument, trustSettings(home)),
    ...carry(transaction, memory, groupsDocument, groupSettings(home.config.gpg)),
    ...carry(transaction, memory, networkDocument, networkSettings(home)),
    ...carry(transaction, memory, agentDocument, agentSettings(home)),
    ...carry(transaction, memory, sshKeysDocument, sshSettings(home)),
  ];
}
