import { decodeText, detectEncoding } from '../base/decode-text';
import type { GnupgFolder } from './folder';

/** The lines of one of GnuPG's option files, in order. */
export class Options {
  constructor(readonly lines: readonly { name: string; value: string }[] = []) {}

  all(name: string): string[] {
    return this.lines.filter((line) => line.name === name).map(({ value }) => value);
  }

  /** A later line overrides an earlier one. A flag gives "". */
  last(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  has(name: string): boolean {
    return this.last(name) !== undefined;
  }
}

/** Line by line, so that a Latin-1 comment from long ago does not spoil the UTF-8 names around it. */
function contentLines(bytes: Buffer): string[] {
  const pieces =
    detectEncoding(bytes) === 'utf-8'
      ? bytes
          .toString('latin1')
          .split('\n')
          .map((line) => Buffer.from(line, 'latin1'))
      : [bytes];
  return pieces
    .flatMap((piece) => decodeText(piece).split('\n'))
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));
}

export function parseOptions(bytes: Buffer): Options {
  return new Options(
    contentLines(bytes).map((line) => {
      const [, name = '', value = ''] = /^(\S+)\s*(.*)$/s.exec(line) ?? [];
      return { name, value: value.replace(/^"(.*)"$/, '$1') };
    }),
  );
}

export interface Config {
  gpg: Options;
  agent: Options;
  dirmngr: Options;
  common: Options;
}

export async function readConfig(folder: GnupgFolder): Promise<Config> {
  const read = async (name: string): Promise<Options> =>
    (await folder.read(name, parseOptions)) ?? new Options();
  return {
    gpg: await read(['gpg.conf-2', 'gpg.conf', 'options'].find((name) => folder.has(name)) ?? 'gpg.conf'),
    agent: await read('gpg-agent.conf'),
    dirmngr: await read('dirmngr.conf'),
    common: await read('common.conf'),
  };
}

export interface SshEntry {
  offered: boolean;
  confirm: boolean;
  lifetime: number;
}

/** Lines of "[!]KEYGRIP [SECONDS] [confirm]", by keygrip. */
export async function readSshControl(folder: GnupgFolder): Promise<Map<string, SshEntry>> {
  const entries = new Map<string, SshEntry>();
  for (const line of (await folder.read('sshcontrol', contentLines)) ?? []) {
    const [, disabled, grip, seconds = '0', flags = ''] =
      /^(!?)\s*([0-9a-f]{40})(?:\s+(\d{1,9}))?(\s.*)?$/i.exec(line) ?? [];
    if (!grip) folder.skipped.push(`sshcontrol: "${line.slice(0, 80)}" does not start with a keygrip.`);
    else if (!entries.has(grip.toUpperCase())) {
      const confirm = /^[^#]*\bconfirm\b/.test(flags);
      entries.set(grip.toUpperCase(), { offered: !disabled, confirm, lifetime: Number(seconds) });
    }
  }
  return entries;
}
