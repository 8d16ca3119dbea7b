import { type Command, InvalidArgumentError, Option } from 'commander';
import { runSession, type Session } from '../session/session';
import type * as Actions from './actions';
import type * as Groups from './groups';

const gather = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function compressionLevel(text: string): number {
  if (/^\d$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a digit from 0 to 9.');
}

function byteCount(text: string): number {
  const [, digits, unit = ''] = /^(\d+)([KMGT]?)$/i.exec(text) ?? [];
  if (digits === undefined) throw new InvalidArgumentError('Give a number of bytes, such as 5000 or 20G.');
  return Number(digits) * 1024 ** ' KMGT'.indexOf(unit.toUpperCase() || ' ') || Infinity;
}

/** Runs an action on the command's arguments and options, once the leftovers of crashed runs are gone. */
function act<Options>(
  pick: (actions: typeof Actions) => (session: Session, args: string[], options: Options) => Promise<void>,
): (this: Command) => Promise<void> {
  return function () {
    return runSession(this, async (session) => {
      const actions = await import('./actions');
      await actions.removeLeftovers(session.context.keyring.home);
      await pick(actions)(session, this.args, this.opts() as Options);
    });
  };
}

function actOnGroups(name: keyof typeof Groups): (this: Command) => Promise<void> {
  return function () {
    return runSession(this, async (session) =>
      (await import('./groups'))[name](session, this.args, this.opts()),
    );
  };
}

const output = (): Option =>
  new Option('-o, --output <file>', 'a file, a folder to put it in, or - (default: beside the input)');
const armor = (): Option => new Option('-a, --armor', 'write text instead of binary');
const localUser = (): Option =>
  new Option('-u, --local-user <key>', 'sign with this key instead of the working key; repeatable').argParser(
    gather,
  );
const level = (): Option =>
  new Option('-z, --compress-level <n>', '0 to 9; 0 compresses nothing').argParser(compressionLevel);
const maxOutput = (): Option =>
  new Option('--max-output <bytes>', 'how far compressed data may grow; 0 sets no limit').argParser(
    byteCount,
  );

function protectingCommands(program: Command): void {
  program
    .command('encrypt [file...]')
    .description('encrypt files or folders to keys, to a passphrase, or to both')
    .option('-r, --recipient <key>', 'a key or a group; repeatable', gather)
    .option('-R, --hidden-recipient <key>', 'a recipient whom the message does not name; repeatable', gather)
    .option('--throw-keyids', 'hide every recipient')
    .option('--no-encrypt-to', 'do not add the working key')
    .option('-c, --symmetric', 'encrypt with a passphrase')
    .option('-s, --sign', 'sign too')
    .addOption(localUser())
    .addOption(armor())
    .addOption(level())
    .addOption(output())
    .action(act(({ encrypt }) => encrypt));

  program
    .command('sign [file...]')
    .description('sign files; by default the output holds both data and signature')
    .addOption(
      new Option('-b, --detach-sign', 'write the signature alone').conflicts(['clearSign', 'clearsign']),
    )
    .option('--clear-sign', 'keep the text readable')
    .addOption(new Option('--clearsign').hideHelp())
    .option('-t, --textmode', 'with -b: the signature survives a change of line ends')
    .addOption(localUser())
    .addOption(armor())
    .addOption(level())
    .addOption(output())
    .action(act(({ sign }) => sign));
}

function openingCommands(program: Command): void {
  program
    .command('decrypt [file...]')
    .description('decrypt files and check their signatures; also unwraps signed files')
    .addOption(output())
    .option('--unpack', 'unpack a tar archive into a new folder (default: where it was made from a folder)')
    .option('--no-unpack', 'keep an archive as one .tar file')
    .option('--ignore-mdc-error', 'read an old message that has no integrity protection')
    .option('--skip-verify', 'write the content even where a signature is bad')
    .addOption(maxOutput())
    .option('--json', 'print a report of each file')
    .action(act(({ decrypt }) => decrypt));

  program
    .command('verify <signature> [file]')
    .description('check a detached, inline or clear-text signature')
    .addOption(maxOutput())
    .option('--json', 'print a report')
    .action(act(({ verify }) => verify));

  program
    .command('list-packets [file]')
    .description('show the packets of a message, signature or key')
    .option('--decrypt', 'also list those inside encrypted data')
    .option('--json', 'print one JSON array')
    .action(act(({ listPackets }) => listPackets));

  program
    .command('enarmor [file...]')
    .description('wrap any file in armor')
    .addOption(output())
    .action(act(({ enarmor }) => enarmor));
  program
    .command('dearmor [file...]')
    .description('remove armor')
    .addOption(output())
    .action(act(({ dearmor }) => dearmor));
}

function groupCommands(program: Command): void {
  const group = program.command('group').description('named sets of recipients');
  group
    .command('list', { isDefault: true })
    .description('show the groups')
    .option('--json', 'print JSON')
    .action(actOnGroups('list'));
  group
    .command('add <name> <key...>')
    .description('add keys to a group, which is created if need be')
    .action(actOnGroups('add'));
  group
    .command('remove <name> [key...]')
    .description('remove keys from a group, or else the whole group')
    .action(actOnGroups('remove'));
}

export function fileCommands(program: Command): void {
  protectingCommands(program);
  openingCommands(program);
  groupCommands(program);
}
