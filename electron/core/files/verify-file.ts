import { stat } from 'node:fs/promises';
import { KeygroveError } from '../../../shared/errors';
import type { MessageReport } from '../../../shared/messages';
import { classifyFile } from '../intake/classify';
import { noFindings } from '../intake/findings';
import { Incoming } from '../intake/incoming';
import { shownName, STANDARD_STREAM, withInput } from '../intake/input';
import { hashDetached } from '../message/data-signatures';
import type { Context } from '../secrets/context';
import { drain } from '../streams/chunks';
import { openMessage, type OpenOptions, reportOn } from './opening';

const SIGNATURE_ENDINGS = ['.sig', '.asc', '.sign', '.gpg', '.pgp'];

export interface Verified {
  /** The file that holds the signature. */
  signature: string;
  /** The file that a detached signature was checked against. */
  data: string | null;
  report: MessageReport;
}

async function isFile(path: string): Promise<boolean> {
  return (await stat(path).catch(() => null))?.isFile() ?? false;
}

/** The detached signature that lies beside a file. */
export async function signatureBeside(path: string): Promise<string | null> {
  for (const candidate of SIGNATURE_ENDINGS.flatMap((ending) => [
    path + ending,
    path + ending.toUpperCase(),
  ])) {
    if ((await classifyFile(candidate).catch(() => null)) === 'signature') return candidate;
  }
  return null;
}

/** The file that a signature is named after. */
export async function dataBeside(signature: string): Promise<string | null> {
  const ending = SIGNATURE_ENDINGS.find((each) => signature.toLowerCase().endsWith(each));
  const path = ending && signature.slice(0, -ending.length);
  return path && (await isFile(path)) ? path : null;
}

async function verifyDetached(
  context: Context,
  path: string,
  incoming: Incoming,
  given?: string,
): Promise<Verified> {
  const signatures = await incoming.signatures();
  const { skipped, armorRepair, hasOuterText } = incoming.findings;
  const data = given ?? (await dataBeside(path));
  if (data === null) {
    throw new KeygroveError(
      'not-found',
      `${shownName(path)} is a detached signature, and the file that it signs is not beside it.`,
      'Name that file too.',
    );
  }
  const hashed = await withInput(context, data, 'Verifying', (chunks) => hashDetached(signatures, chunks));
  const report = await reportOn(context, { ...noFindings(), signatures: hashed, skipped, armorRepair });
  if (hasOuterText)
    report.warnings.push(
      `The signature covers ${shownName(data)}, and not the text that stands around it in ${shownName(path)}.`,
    );
  return { signature: path, data, report };
}

/** Whoever names a signature means the file that it is named after. */
async function warnOfNamesake(path: string, { warnings }: MessageReport): Promise<void> {
  const namesake = await dataBeside(path);
  if (namesake)
    warnings.push(
      `The signature covers the content of ${shownName(path)}. The file ${shownName(namesake)} beside it was not checked.`,
    );
}

/** null where no detached signature lies beside the file, or the file is one itself. */
async function verifyBeside(context: Context, path: string): Promise<Verified | null> {
  const signature = await signatureBeside(path);
  const kind = signature && (await classifyFile(path));
  if (!signature || kind === 'signature') return null;
  const verified = await verifyFile(context, signature, { data: path });
  if (kind === 'signed')
    verified.report.warnings.push(
      `${shownName(signature)} was checked, and not the signature inside ${shownName(path)}.`,
    );
  await warnOfNamesake(path, verified.report);
  return verified;
}

/**
 * Checks a signature of any form, and writes nothing. A detached signature beside the file comes first,
 * since it covers every byte: else any signed block put into the file would answer in its place.
 */
export async function verifyFile(
  context: Context,
  path: string,
  { data, ...options }: OpenOptions & { data?: string } = {},
): Promise<Verified> {
  if (path === STANDARD_STREAM && data === path)
    throw new KeygroveError('invalid-argument', 'The signature and the data cannot both be standard input.');
  const beside = path === STANDARD_STREAM || data !== undefined ? null : await verifyBeside(context, path);
  if (beside) return beside;
  const verified = await withInput(context, path, 'Verifying', async (chunks): Promise<Verified | null> => {
    const incoming = await Incoming.open(chunks);
    if (incoming.kind === 'signature') return verifyDetached(context, path, incoming, data);
    // Otherwise a good signature on other content could pass for one on `data`.
    if (data !== undefined) {
      const hint =
        incoming.kind === 'signed'
          ? 'It carries its own content: verify it alone.'
          : 'Name the signature first.';
      throw new KeygroveError('malformed', `${shownName(path)} is not a detached signature.`, hint);
    }
    if (incoming.kind !== 'signed') return null;
    const { content, report } = openMessage(context, incoming, shownName(path), {
      ...options,
      ignoreBadSignature: true,
    });
    await drain(content);
    await warnOfNamesake(path, report);
    return { signature: path, data: null, report };
  });
  if (verified) return verified;
  const isEncrypted = path !== STANDARD_STREAM && (await classifyFile(path)) === 'encrypted';
  throw new KeygroveError(
    'not-found',
    isEncrypted
      ? `${shownName(path)} is encrypted.`
      : `${shownName(path)} holds no signature, and none lies beside it.`,
    isEncrypted ? 'Decrypting it also checks a signature inside.' : undefined,
  );
}
