import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import type { CertificateChanges } from '../certificates/update-facts';
import {
  type Certificate,
  mergeCertificates,
  type Secrets,
  serializeCertificate,
  serializeSecretKey,
  withoutOthersSignatures,
} from '../pgp/certificate';
import {
  damagedDocument,
  decodeDocument,
  type Document,
  documentPath,
  encodeDocument,
  sparePath,
} from '../storage/document';
import { readIfPresent } from '../storage/files';
import { type FileChanges, isInsideHome } from '../storage/journal';
import { certificatePath, quarantinePath, secretKeyPath } from '../storage/layout';
import { readStoredKey, type StoredKey } from './stored-key';

/** An absent document reads as its defaults, unless its spare copy shows that it has gone missing. */
export function readDocument<Value extends object>(home: string, document: Document<Value>): Value {
  const path = join(home, documentPath(document));
  const bytes = readIfPresent(path);
  if (!bytes && existsSync(join(home, sparePath(document))) && !existsSync(path))
    throw damagedDocument(path, 'it is missing.');
  return decodeDocument(document, bytes ?? readIfPresent(path), path);
}

/** A change to the home in the making. It reads its own writes; nothing is stored until it returns. */
export class Transaction {
  private readonly files = new Map<string, Buffer | null>();
  private readonly keys = new Map<string, StoredKey>();
  private readonly changedKeys = new Set<string>();

  private readonly keptDamaged: string[] = [];

  constructor(private readonly home: string) {}

  private key(fingerprint: string): StoredKey {
    let key = this.keys.get(fingerprint);
    if (!key) this.keys.set(fingerprint, (key = readStoredKey(this.home, fingerprint)));
    return key;
  }

  private changeKey(fingerprint: string, change: Partial<StoredKey>): void {
    this.keys.set(fingerprint, { ...this.key(fingerprint), ...change });
    this.changedKeys.add(fingerprint);
  }

  certificate(fingerprint: string): Certificate | null {
    return this.key(fingerprint).certificate;
  }

  secrets(fingerprint: string): Secrets {
    return this.key(fingerprint).secrets;
  }

  /** Whether one of the key's files could not be read whole. Writing the key sets such a file aside. */
  isDamaged(fingerprint: string): boolean {
    return this.key(fingerprint).damaged.length > 0;
  }

  /** Adds the certificate's packets to those stored. The safe way to edit: no other writer's packet is lost. */
  mergeCertificate(certificate: Certificate): void {
    const stored = this.certificate(certificate.fingerprint);
    this.replaceCertificate(stored ? mergeCertificates(stored, certificate) : certificate);
  }

  replaceCertificate(certificate: Certificate): void {
    this.changeKey(certificate.fingerprint, { certificate });
  }

  /** Replaces all the secrets of a certificate that is stored, or written in this transaction. */
  replaceSecrets(fingerprint: string, secrets: Secrets): void {
    if (!this.certificate(fingerprint))
      throw new KeygroveError('not-found', `Key ${fingerprint} is not in the keyring.`);
    this.changeKey(fingerprint, { secrets });
  }

  /** Removes the certificate and its secrets. */
  removeKey(fingerprint: string): void {
    this.changeKey(fingerprint, { certificate: null, secrets: new Map() });
  }

  /** For the home's other files; `path` is relative and written with "/". */
  readFile(path: string): Buffer | null {
    const staged = this.files.get(path);
    return staged === undefined ? readIfPresent(join(this.home, path)) : staged;
  }

  /** null removes the file. */
  writeFile(path: string, bytes: Buffer | null): void {
    if (!isInsideHome(path)) throw new KeygroveError('invalid-argument', `${path} lies outside the home.`);
    this.files.set(path, bytes);
  }

  read<Value extends object>(document: Document<Value>): Value {
    const staged = this.files.get(documentPath(document));
    return staged === undefined
      ? readDocument(this.home, document)
      : decodeDocument(document, staged, document.name);
  }

  /** `change` edits a fresh copy in place. */
  edit<Value extends object>(document: Document<Value>, change: (draft: Value) => void): void {
    const draft = structuredClone(this.read(document));
    const before = encodeDocument(document, draft);
    change(draft);
    const after = encodeDocument(document, draft);
    if (after.equals(before)) return;
    this.writeFile(documentPath(document), after);
    this.writeFile(sparePath(document), after);
  }

  noteDamagedSecret(keptAs: string): void {
    this.keptDamaged.push(keptAs);
  }

  /** Where this change keeps the damaged secrets that it replaces. It is complete after `finish`. */
  get damagedSecrets(): readonly string[] {
    return this.keptDamaged;
  }

  changedCertificates(): CertificateChanges {
    return new Map([...this.changedKeys].map((fingerprint) => [fingerprint, this.certificate(fingerprint)]));
  }

  /** The files that differ from the disk, with what they hold now, and the certificates among them. */
  finish(): { files: FileChanges; before: FileChanges; certificates: CertificateChanges } {
    for (const fingerprint of this.changedKeys) {
      const { certificate, secrets, damaged } = this.key(fingerprint);
      for (const { path } of damaged) {
        const keptAs = quarantinePath(path);
        this.writeFile(keptAs, readIfPresent(join(this.home, path)));
        if (path === secretKeyPath(fingerprint)) this.noteDamagedSecret(keptAs);
      }
      const hasSecrets = certificate && secrets.size > 0;
      this.writeFile(certificatePath(fingerprint), certificate && serializeCertificate(certificate));
      this.writeFile(
        secretKeyPath(fingerprint),
        hasSecrets ? serializeSecretKey(withoutOthersSignatures(certificate), secrets) : null,
      );
    }
    const [files, before] = [new Map<string, Buffer | null>(), new Map<string, Buffer | null>()];
    for (const [path, bytes] of this.files) {
      const current = readIfPresent(join(this.home, path));
      if (bytes && current ? bytes.equals(current) : bytes === current) continue;
      files.set(path, bytes);
      before.set(path, current);
    }
    return { files, before, certificates: this.changedCertificates() };
  }
}
