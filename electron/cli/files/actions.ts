import { KeygroveError, systemCode, toFailure } from '../../../shared/errors';
import { type PacketInfo, packetLines } from '../../../shared/messages';
import { plural, visible } from '../../../shared/text';
import { dearmorFile, ENARMOR_PLAN } from '../../core/files/armor-file';
import { decryptFile } from '../../core/files/decrypt-file';
import { guardRun } from '../../core/files/held-files';
import * as inspector from '../../core/files/inspect';
import { BadSignature } from '../../core/files/opening';
import { type Destination, isFolder } from '../../core/files/output';
import { type Plan, planEncryption, planSigning } from '../../core/files/plan';
import { protectFile } from '../../core/files/protect-file';
import { verifyFile } from '../../core/files/verify-file';
import { examine, shownName, STANDARD_STREAM, withInput } from '../../core/intake/input';
import type { Session } from '../session/session';
import { EXIT_FAILURE, printJson, printLines, tell } from '../terminal/output';
import { printReport, raiseExitCode } from './print-report';

export { removeLeftovers } from '../../core/files/partials';

interface Writing {
  output?: string;
  armor?: boolean;
  localUser?: string[];
  compressLevel?: number;
}

interface Encrypting extends Writing {
  recipient?: string[];
  hiddenRecipient?: string[];
  throwKeyids?: boolean;
  encryptTo: boolean;
  symmetric?: boolean;
  sign?: boolean;
}

interface Signing extends Writing {
  detachSign?: boolean;
  clearSign?: boolean;
  clearsign?: boolean;
  textmode?: boolean;
}

interface Reading {
  output?: string;
  unpack?: boolean;
  ignoreMdcError?: boolean;
  skipVerify?: boolean;
  maxOutput?: number;
  json?: boolean;
}

const labelOf = (path: string): string => (path === STANDARD_STREAM ? shownName(path) : visible(path));

/** With no file named, standard input is read, unless nobody has piped anything in. */
async function inputsOf(args: string[], output?: string): Promise<string[]> {
  if (args.length === 0 && process.stdin.isTTY)
    throw new KeygroveError('invalid-argument', 'No file is named.', 'Name one, or "-" for standard input.');
  if (args.length > 1 && output !== undefined && !(await isFolder(output)))
    throw new KeygroveError(
      'invalid-argument',
      'With several files, --output must name a folder that exists.',
    );
  const inputs = args.length > 0 ? args : [STANDARD_STREAM];
  // A mistyped name is reported before any passphrase is asked for.
  if (inputs.length === 1) await Promise.all(inputs.map(examine));
  return inputs;
}

function destinationOf({ confirm }: Session, output: string | undefined): Destination {
  return {
    output,
    whenExists: (path) => confirm(`${path} exists already. Overwrite it?`).then(() => 'replace'),
  };
}

/** A file that fails does not stop the others. */
async function forEach(
  { context }: Session,
  inputs: string[],
  work: (path: string) => Promise<void>,
): Promise<void> {
  for (const path of inputs) {
    try {
      await work(path);
    } catch (error) {
      if (context.signal.aborted || systemCode(error) === 'EPIPE') throw error;
      const { message, hint } = toFailure(error);
      if (error instanceof BadSignature) {
        printReport(labelOf(path), error.report, 'decrypt');
        tell('Nothing was written. --skip-verify writes the content all the same.');
        continue;
      }
      const isNamed = path !== STANDARD_STREAM && message.includes(shownName(path));
      tell([isNamed ? message : `${labelOf(path)}: ${message}`, hint ?? []].flat().join('\n'));
      raiseExitCode(EXIT_FAILURE);
    }
  }
}

function announce(output: string): void {
  if (output !== STANDARD_STREAM) tell(`Wrote ${visible(output)}`);
}

/** `write` gives the path that it has written. */
function writeEach(
  session: Session,
  inputs: string[],
  output: string | undefined,
  write: (path: string, destination: Destination) => Promise<string>,
): Promise<void> {
  const guarded = guardRun(inputs, destinationOf(session, output));
  return forEach(session, inputs, async (path) =>
    announce(await guarded(path, (destination) => write(path, destination))),
  );
}

function warnOfBackup(input: string, output: string): void {
  const written = output === STANDARD_STREAM ? 'What was written' : visible(output);
  const named = input === STANDARD_STREAM ? 'FILE' : visible(input);
  tell(
    `warning: ${labelOf(input)} is a Keygrove backup, and nothing was restored: "keygrove restore ${named}" does that.\n` +
      `${written} is an unencrypted copy of the whole home, with its secret keys. Delete it when you are done.`,
  );
}

async function protect(
  session: Session,
  args: string[],
  output: string | undefined,
  makePlan: (subject: string) => Plan | Promise<Plan>,
): Promise<void> {
  const inputs = await inputsOf(args, output);
  const plan = await makePlan(
    inputs.length > 1 ? plural(inputs.length, 'file') : inputs.map(shownName).join(),
  );
  await writeEach(session, inputs, output, (path, destination) =>
    protectFile(session.context, plan, path, destination),
  );
}

export function encrypt(session: Session, args: string[], options: Encrypting): Promise<void> {
  const { recipient = [], hiddenRecipient = [], throwKeyids, symmetric = false, localUser } = options;
  const confirm = async (doubts: string[]): Promise<void> => {
    const lines = doubts.map(visible);
    if (session.options.yes) for (const line of lines) tell(`warning: ${line}`);
    await session.confirm([...lines, 'Encrypt anyway?'].join('\n'));
  };
  return protect(session, args, options.output, (subject) =>
    planEncryption(session.context, {
      recipients: throwKeyids ? [] : recipient,
      hidden: throwKeyids ? [...recipient, ...hiddenRecipient] : hiddenRecipient,
      // A passphrase alone means just that, as in gpg.
      toSelf: options.encryptTo && (!symmetric || recipient.length + hiddenRecipient.length > 0),
      passphrase: symmetric,
      signers: localUser ?? (options.sign ? [] : null),
      armor: options.armor ?? false,
      compressionLevel: options.compressLevel,
      subject,
      confirm,
    }),
  );
}

export function sign(session: Session, args: string[], options: Signing): Promise<void> {
  const form = options.detachSign
    ? 'detached'
    : (options.clearSign ?? options.clearsign)
      ? 'clear'
      : 'inline';
  return protect(session, args, options.output, (subject) =>
    planSigning(session.context, {
      form,
      signers: options.localUser ?? [],
      armor: options.armor ?? false,
      textMode: options.textmode,
      compressionLevel: options.compressLevel,
      subject,
    }),
  );
}

export async function decrypt(session: Session, args: string[], options: Reading): Promise<void> {
  const { output, unpack, maxOutput, json } = options;
  const inputs = await inputsOf(args, output);
  if (json && (output ?? inputs[0]) === STANDARD_STREAM)
    throw new KeygroveError(
      'invalid-argument',
      '--json needs standard output for itself.',
      'Name a file with --output.',
    );
  const settings = {
    unpack,
    maxOutput,
    allowUnprotected: options.ignoreMdcError,
    ignoreBadSignature: options.skipVerify,
    passphrases: new Set<string>(),
  };
  const results: object[] = [];
  await writeEach(session, inputs, output, async (input, destination) => {
    const found: { backup?: true } = {};
    const whenBackup = (): void => void (found.backup = true);
    const { report, skipped, ...written } = await decryptFile(session.context, input, {
      ...settings,
      ...destination,
      whenBackup,
    }).catch((error: unknown) => {
      results.push({
        input,
        output: null,
        error: toFailure(error),
        ...(error instanceof BadSignature && error.report),
      });
      throw error;
    });
    results.push({ input, ...written, ...report, skipped, ...found });
    if (!report.encryption) tell(`${labelOf(input)}: not encrypted.`);
    printReport(labelOf(input), { ...report, warnings: [...report.warnings, ...skipped] }, 'decrypt');
    if (skipped.length > 0) raiseExitCode(EXIT_FAILURE);
    if (found.backup) warnOfBackup(input, written.output);
    return written.output;
  });
  if (json) printJson(results);
}

export function verify(session: Session, [path = '', given]: string[], options: Reading): Promise<void> {
  return forEach(session, [path], async () => {
    const { signature, data, report } = await verifyFile(session.context, path, {
      data: given,
      maxOutput: options.maxOutput,
    });
    printReport(labelOf(data ?? signature), report, 'verify');
    const { signatures, warnings, unreadMessages, coverage, skippedSignatures } = report;
    if (options.json)
      printJson({ signature, data, signatures, warnings, unreadMessages, coverage, skippedSignatures });
  });
}

export async function listPackets(
  session: Session,
  args: string[],
  { decrypt = false, json }: { decrypt?: boolean; json?: boolean },
): Promise<void> {
  const { context } = session;
  const packets: PacketInfo[] = [];
  await forEach(session, await inputsOf(args), (path) =>
    withInput(context, path, 'Reading', async (chunks) => {
      for await (const packet of inspector.listPackets(context, chunks, {
        subject: shownName(path),
        decrypt,
      })) {
        if (json) packets.push(packet);
        else printLines(packetLines(packet));
      }
    }),
  );
  if (json) printJson(packets);
}

export function enarmor(session: Session, args: string[], { output }: Writing): Promise<void> {
  return protect(session, args, output, () => ENARMOR_PLAN);
}

export async function dearmor(session: Session, args: string[], { output }: Writing): Promise<void> {
  await writeEach(session, await inputsOf(args, output), output, (path, destination) =>
    dearmorFile(session.context, path, destination),
  );
}
