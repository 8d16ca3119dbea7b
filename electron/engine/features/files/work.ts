import { basename } from 'node:path';
import type { FileHandle } from '../../../../shared/api/call';
import type { EncryptionChoice } from '../../../../shared/api/files';
import { KeygroveError, toFailure } from '../../../../shared/errors';
import { plural } from '../../../../shared/text';
import { decryptFile } from '../../../core/files/decrypt-file';
import { BadSignature } from '../../../core/files/opening';
import { type EncryptionPlan, type Plan, planEncryption } from '../../../core/files/plan';
import { protectFile } from '../../../core/files/protect-file';
import { dataBeside, signatureBeside, verifyFile } from '../../../core/files/verify-file';
import { classifyFile, keysIn } from '../../../core/intake/classify';
import type { Context } from '../../../core/secrets/context';
import type { Grants } from '../../feature';
import type { FoundBackups } from './backups';
import type { Batch, Work } from './queue';

export interface Queued {
  works: Work[];
  batch: Batch;
}

class IsBackup extends KeygroveError {}

function whenBackup(): never {
  throw new IsBackup(
    'needs-confirmation',
    'This is a Keygrove backup.',
    'Nothing was written. Restore it to get its keys back.',
  );
}

export function planChosenEncryption(
  context: Context,
  choice: EncryptionChoice,
  { subject, armor }: { subject: string; armor: boolean },
): Promise<EncryptionPlan> {
  const { recipients, pickedAs, hideRecipients, toSelf, passphrase, signer, acceptDoubts } = choice;
  // The dialog has shown the warnings already.
  return planEncryption(
    { ...context, notify: () => undefined },
    {
      recipients: hideRecipients ? [] : recipients,
      hidden: hideRecipients ? recipients : [],
      signers: signer === null ? null : [signer],
      confirm: (doubts) =>
        acceptDoubts
          ? Promise.resolve()
          : Promise.reject(new KeygroveError('needs-confirmation', doubts.join('\n'))),
      pickedAs,
      toSelf,
      passphrase,
      armor,
      subject,
    },
  );
}

/** Turns the window's requests into work for the queue. */
export class WorkMaker {
  constructor(
    private readonly grants: Grants,
    private readonly backups: FoundBackups,
  ) {}

  /** The plan is made at once, so that its errors reach the dialog, and anew for a later retry. */
  async protecting(
    context: Context,
    action: 'encrypt' | 'sign',
    ids: string[],
    makePlan: (context: Context, subject: string) => Promise<Plan & Partial<EncryptionPlan>>,
  ): Promise<Queued> {
    const paths = ids.map((id) => this.grants.path(id, 'read'));
    const subject = paths.length > 1 ? plural(paths.length, 'file') : basename(paths.join());
    let plan: (Plan & Partial<EncryptionPlan>) | null = await makePlan(context, subject);
    const works = paths.map((path): Work => ({
      action,
      file: this.handle(path),
      inputs: [path],
      run: async (running, _, destination) => {
        const used = (plan ??= await makePlan(running, subject));
        return {
          output: this.handle(await protectFile(running, used, path, destination)),
          readers: used.readers,
        };
      },
    }));
    return { works, batch: { forgetSecrets: () => void (plan = null) } };
  }

  /** A file and its signature make one job, whichever of them was given. `others` are the IDs left over. */
  async opening(ids: string[]): Promise<Queued & { others: string[] }> {
    const passphrases = new Set<string>();
    const works = new Map<string, Work>();
    const plain = new Map<string, string>();
    for (const id of ids) {
      const path = this.grants.path(id, 'read');
      const kind = await classifyFile(path);
      const signature = kind === 'signature' ? path : kind === 'other' ? await signatureBeside(path) : null;
      if (kind === 'encrypted') works.set(path, this.decrypting(path, passphrases));
      else if (kind === 'signed') works.set(path, this.verifying(path));
      else if (!signature) plain.set(id, path);
      else if (!works.has(signature))
        works.set(
          signature,
          kind === 'other'
            ? this.verifying(signature, path)
            : this.verifying(signature, undefined, await dataBeside(signature)),
        );
    }
    const batch = { forgetSecrets: (): void => passphrases.clear() };
    const [[signature = '', only] = []] = works;
    const isPair = ids.length === 2 && plain.size === 1 && only?.action === 'verify';
    // A signature dropped with one other file signs that file, whatever their names.
    if (isPair && (await classifyFile(signature)) === 'signature' && !(await dataBeside(signature)))
      return { works: [this.verifying(signature, [...plain.values()][0])], batch, others: [] };
    return { works: [...works.values()], batch, others: [...plain.keys()] };
  }

  /** A backup is not written out, since it would leave the secret keys lying in a plain archive. */
  decrypting(path: string, passphrases = new Set<string>()): Work {
    return {
      action: 'decrypt',
      file: this.handle(path),
      inputs: [path],
      run: async (context, { allowUnprotected, ignoreBadSignature }, destination) => {
        const options = { ...destination, allowUnprotected, ignoreBadSignature, passphrases, whenBackup };
        try {
          const { output, report, skipped } = await decryptFile(context, path, options);
          // Someone who opens an encrypted key file means to import it, and may not know that it now lies open.
          return { output: this.handle(output), report, warnings: skipped, keys: await keysIn(output) };
        } catch (error) {
          if (error instanceof IsBackup) {
            this.backups.remember(path, passphrases);
            return { isBackup: true, failure: toFailure(error) };
          }
          if (!(error instanceof BadSignature)) throw error;
          return {
            report: error.report,
            failure: { code: error.code, message: error.hint ?? error.message },
          };
        }
      },
    };
  }

  /** `data` is the file that a detached signature will be checked against, given or not. */
  private verifying(path: string, given?: string, data = given ?? null): Work {
    return {
      action: 'verify',
      file: this.handle(given ?? path),
      inputs: data ? [path, data] : [path],
      run: async (context, remedy) => {
        const chosen = remedy.data === undefined ? given : this.grants.path(remedy.data, 'read');
        const { signature, data: checked, report } = await verifyFile(context, path, { data: chosen });
        return {
          report,
          pair:
            checked === null ? undefined : { signature: this.handle(signature), data: this.handle(checked) },
        };
      },
    };
  }

  private handle(path: string): FileHandle {
    return this.grants.grant(path, 'read');
  }
}
