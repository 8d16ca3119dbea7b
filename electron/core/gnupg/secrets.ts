/** Finds the secrets in a GnuPG folder and whose they are. Nothing is opened here. */
import type { SshKeyOptions } from '../../../shared/agent-settings';
import { keyIdOf, plural } from '../../../shared/text';
import { Moment, systemTime } from '../base/time';
import { evaluateCertificate, nameOf } from '../certificates/evaluate';
import { type CertificateFacts, isSelfSigned } from '../certificates/facts';
import { selfFacts } from '../certificates/self-facts';
import { keygripOf } from '../key-files/keygrip';
import { encodeSexp } from '../key-files/sexp';
import { shortDigest } from '../keyring/copies/copy-files';
import { type Certificate, primaryKeyOf } from '../pgp/certificate';
import { Tag } from '../pgp/packets';
import type { ParsedKey } from '../pgp/parse-keyring';
import { materialIdOf, parsePublicKey, type PublicKey } from '../pgp/public-key';
import { holdsSecret, protectionOf } from '../pgp/secret-key';
import { listIfPresent } from '../storage/files';
import {
  type AgentFile,
  isOnCard,
  parseAgentFile,
  publicNumberIn,
  publicNumberOf,
  sshKeyIn,
} from './agent-file';
import { readyPacket, secretIn, type Takeable } from './agent-secret';
import { readSshControl, type SshEntry } from './config';
import type { GnupgFolder } from './folder';

export interface FoundSecret extends Takeable {
  key: PublicKey;
  /** null for an SSH key that becomes an orphan. */
  master: string | null;
  /** The master's user ID, or the SSH key's comment. */
  label: string;
  /** A stub says where the secret is, and holds none. */
  isStub: boolean;
  /** Changes when GnuPG protects the secret anew. */
  digest: string;
}

export interface FoundSecrets {
  secrets: FoundSecret[];
  ssh: { key: PublicKey; label: string; options: SshKeyOptions }[];
}

/** A master whose signatures say that a key is its own. */
interface Claim {
  key: PublicKey;
  facts: CertificateFacts;
  /** The key itself has signed: it is the master, or a cross-certified subkey. */
  isProven: boolean;
}

const KEY_FOLDER = 'private-keys-v1.d';

function keysOf(certificate: Certificate): PublicKey[] {
  return [primaryKeyOf(certificate), ...certificate.subkeys.map(({ packet }) => parsePublicKey(packet))];
}

function labelOf(facts: CertificateFacts): string {
  return nameOf(evaluateCertificate(facts, new Moment(systemTime())));
}

async function readAgentFiles(
  folder: GnupgFolder,
  keys: readonly ParsedKey[],
): Promise<Map<string, { file: AgentFile; number: string }>> {
  const files = new Map<string, { file: AgentFile; number: string }>();
  let names: string[] = [];
  try {
    names = listIfPresent(`${folder.path}/${KEY_FOLDER}`).sort();
  } catch (error) {
    folder.skip(KEY_FOLDER, error);
  }
  for (const name of names.filter((found) => /^[0-9A-F]{40}\.key$/i.test(found))) {
    const grip = name.slice(0, 40).toUpperCase();
    const found = await folder.read(`${KEY_FOLDER}/${name}`, (bytes) => {
      const file = parseAgentFile(bytes);
      return { file, number: publicNumberIn(file) };
    });
    if (found) files.set(grip, found);
    const owner =
      !found && keys.find(({ certificate }) => keysOf(certificate).some((key) => keygripOf(key) === grip));
    if (owner)
      folder.skipped.push(`Key ${owner.certificate.fingerprint} lacks the secret that ${name} should hold.`);
  }
  return files;
}

/** By public number, for the numbers wanted. */
async function findClaims(keys: readonly ParsedKey[], wanted: Set<string>): Promise<Map<string, Claim[]>> {
  const claims = new Map<string, Claim[]>();
  for (const { certificate } of wanted.size > 0 ? keys : []) {
    const matches = keysOf(certificate).filter((key) => wanted.has(publicNumberOf(key)));
    const facts = matches.length > 0 ? await selfFacts(certificate) : null;
    if (!facts || !isSelfSigned(facts)) continue;
    for (const key of matches) {
      const isMaster = key.fingerprint === facts.fingerprint;
      const bindings =
        facts.subkeys.find(({ fingerprint }) => fingerprint === key.fingerprint)?.bindings ?? [];
      if (!isMaster && bindings.length === 0) continue;
      const claim = {
        key,
        facts,
        isProven: isMaster || bindings.some(({ crossCertified }) => crossCertified),
      };
      claims.set(publicNumberOf(key), [...(claims.get(publicNumberOf(key)) ?? []), claim]);
    }
  }
  return claims;
}

/** GnuPG 2.4 keeps in the key file what used to be a line of sshcontrol. */
function sshEntryIn({ items }: AgentFile): SshEntry | undefined {
  const isSet = (name: string): boolean => /^(yes|true|-?[1-9]\d*)$/i.test(items.get(name) ?? '');
  return isSet('use-for-ssh') ? { offered: true, confirm: isSet('confirm'), lifetime: 0 } : undefined;
}

async function secringSecrets(keys: readonly ParsedKey[]): Promise<FoundSecret[]> {
  const found: FoundSecret[] = [];
  for (const { certificate, secrets } of keys.filter((key) => key.secrets.size > 0)) {
    const label = labelOf(await selfFacts(certificate));
    for (const packet of secrets.values()) {
      if (protectionOf(packet) === 'offline') continue;
      const isStub = !holdsSecret(protectionOf(packet));
      found.push({
        ...readyPacket(packet),
        key: parsePublicKey(packet),
        master: certificate.fingerprint,
        label,
        isStub,
        digest: shortDigest(packet.body),
      });
    }
  }
  return found;
}

/**
 * Anyone can bind another's public key, so a secret goes to masters that are known to be the user's: those with a
 * proven key among the secrets, and `trusted` ones. Failing that it goes to a sole claimant, unless it is an SSH key.
 */
export async function findSecrets(
  folder: GnupgFolder,
  keys: readonly ParsedKey[],
  trusted: (fingerprint: string) => boolean,
): Promise<FoundSecrets> {
  const files = await readAgentFiles(folder, keys);
  const sshControl = await readSshControl(folder);
  const claims = await findClaims(keys, new Set([...files.values()].map(({ number }) => number)));
  const proven = new Set(
    [...claims.values()].flat().flatMap(({ isProven, facts }) => (isProven ? facts.fingerprint : [])),
  );
  const found: FoundSecrets = { secrets: [], ssh: [] };
  let strays = 0;
  for (const [grip, { file, number }] of files) {
    const ssh = sshControl.get(grip) ?? sshEntryIn(file);
    const all = claims.get(number) ?? [];
    const own = all.filter(({ facts }) => proven.has(facts.fingerprint) || trusted(facts.fingerprint));
    const isSole = !ssh && new Set(all.map(({ facts }) => facts.fingerprint)).size === 1;
    const places = (isSole ? all : own).map(({ key, facts }) => ({
      key,
      master: facts.fingerprint,
      label: labelOf(facts),
    }));
    const isStub = isOnCard(file);
    const name = places[0]
      ? `Secret key ${keyIdOf(places[0].key.fingerprint)} of ${places[0].label}`
      : `${KEY_FOLDER}/${grip}.key`;
    try {
      const orphan = places.length === 0 &&
        ssh &&
        !isStub && { key: sshKeyIn(file), master: null, label: file.comment ?? '' };
      for (const place of orphan ? [orphan] : places) {
        const tag = place.key.fingerprint === place.master ? Tag.secretKey : Tag.secretSubkey;
        found.secrets.push({
          ...secretIn(file, place.key, tag),
          ...place,
          isStub,
          digest: shortDigest(encodeSexp(file.parameters)),
        });
        if (ssh) found.ssh.push({ key: place.key, label: place.label, options: ssh });
      }
      if (orphan || places.length > 0) continue;
      if (all.length < 2) strays++;
      else
        folder.skipped.push(
          `${name}: ${all.length} masters claim it. Give yours ultimate trust in gpg, and import again.`,
        );
    } catch (error) {
      folder.skip(name, error);
    }
  }
  for (const grip of [...sshControl.keys()].filter((listed) => !files.has(listed)))
    folder.notes.push(`sshcontrol lists ${grip}, for which there is no key.`);
  if (strays > 0) {
    const what = plural(strays, 'key file');
    folder.notes.push(`Left in GnuPG: ${what} of no OpenPGP key, such as those for S/MIME or a card.`);
  }
  const isKnown = ({ key, master }: FoundSecret): boolean =>
    found.secrets.some((other) => other.master === master && materialIdOf(other.key) === materialIdOf(key));
  found.secrets.push(...(await secringSecrets(keys)).filter((secret) => !isKnown(secret)));
  return found;
}
