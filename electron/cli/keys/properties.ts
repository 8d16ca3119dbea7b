import type { Command } from 'commander';
import type { KeyProperties } from '../../../shared/api/keys';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { openOutput } from '../session/open-output';
import { printJson, printLines } from '../terminal/output';
import { collect, keyAction, userIdsNamed } from './job';

type Shown = Pick<KeyProperties, 'preferences' | 'keyserver' | 'notations' | 'revokers' | 'backup'> & {
  photos: { number: number; revoked: boolean; bytes: number }[];
};

function toShown({ preferences, keyserver, notations, photos, revokers, backup }: KeyProperties): Shown {
  const sizes = photos.map(({ jpeg, ...photo }) => ({
    ...photo,
    bytes: Buffer.byteLength(jpeg ?? '', 'base64'),
  }));
  return { preferences, keyserver, notations, photos: sizes, revokers, backup };
}

function propertyLines({ preferences, keyserver, notations, photos, revokers, backup }: Shown): string[] {
  const line = (label: string, ...words: (string | false | null)[]): string =>
    `${label.padEnd(12)} ${words.filter(Boolean).join(' ') || 'none'}`;
  return [
    line('Ciphers', ...preferences.ciphers),
    line('Hashes', ...preferences.hashes),
    line('Compression', ...preferences.compression),
    ...(keyserver ? [line('Keyserver', keyserver)] : []),
    ...notations.map(({ name, value, userId, subkey }) =>
      line(
        'Notation',
        `${name}=${value}`,
        userId && ` on ${userId}`,
        subkey && ` on subkey ${keyIdOf(subkey)}`,
      ),
    ),
    ...photos.map(({ number, bytes, revoked }) =>
      line(`Photo ${number}`, `${bytes} bytes`, revoked && '[Revoked]'),
    ),
    ...revokers.map(({ fingerprint, userId, sensitive }) =>
      line('Revoker', fingerprint, userId, sensitive && '(sensitive)'),
    ),
    ...(backup.last ? [line('Backed up', backup.last.time.slice(0, 10), `(${backup.last.kind})`)] : []),
    ...(backup.missing.length > 0 ? [line('No backup', ...backup.missing.map(keyIdOf))] : []),
  ];
}

const UID_OPTION = ['--uid <user-id>', 'only this user ID; may be repeated', collect] as const;

export function propertyCommands(program: Command): void {
  program
    .command('show-details <key>')
    .alias('show-pref')
    .description("show a key's preferences, notations, photos, revokers and last backup")
    .option('--json', 'print them as JSON')
    .action(
      keyAction<{ json?: boolean }>(async ({ context, keys, fingerprint, options }) => {
        const shown = toShown(await keys.keyProperties(context, fingerprint));
        if (options.json) printJson(shown);
        else printLines(propertyLines(shown));
      }),
    );

  program
    .command('set-pref <key> [algorithm...]')
    .description('set the preferred algorithms, as for gpg\'s setpref; or "default" or "none"')
    .option('--keyserver <url>', 'the preferred keyserver, or none')
    .option(...UID_OPTION)
    .action(
      keyAction<{ keyserver?: string; uid?: string[] }>(async (job) => {
        const { keyserver, uid } = job.options;
        await job.keys.setPreferences(job.context, {
          fingerprint: job.fingerprint,
          algorithms: job.args.length > 0 || keyserver === undefined ? job.args.join(' ') : undefined,
          keyserver,
          userIds: userIdsNamed(job, uid),
        });
      }),
    );

  for (const [name, change, description] of [
    ['add-notation', 'add', 'add name@example.org=value to the self-signatures'],
    ['delete-notation', 'remove', 'remove a name, or one name=value, from the self-signatures'],
  ] as const) {
    program
      .command(`${name} <key> <notation...>`)
      .description(description)
      .option(...UID_OPTION)
      .action(
        keyAction<{ uid?: string[] }>(async (job) => {
          const userIds = userIdsNamed(job, job.options.uid);
          await job.keys.editNotations(job.context, {
            fingerprint: job.fingerprint,
            [change]: job.args,
            userIds,
          });
        }),
      );
  }

  program
    .command('add-photo <key> <jpeg>')
    .description('add a photo ID')
    .action(
      keyAction(async ({ context, keys, fingerprint, args: [path = ''] }) => {
        await keys.addPhoto(context, fingerprint, path);
      }),
    );

  program
    .command('export-photo <key> [number]')
    .description('write a photo ID as a JPEG')
    .option('-o, --output <file>', 'instead of standard output')
    .action(
      keyAction<{ output?: string }>(
        async ({ context, session, keys, fingerprint, label, args: [number], options }) => {
          const { photos } = await keys.keyProperties(context, fingerprint);
          const photo = photos.find((one) =>
            number === undefined ? !one.revoked : String(one.number) === number,
          );
          if (!photo?.jpeg)
            throw new KeygroveError('not-found', `${label} has no photo${number ? ` ${number}` : ''}.`);
          const write = await openOutput(session, options.output, { secret: false });
          await write(Buffer.from(photo.jpeg, 'base64'));
        },
      ),
    );
}
