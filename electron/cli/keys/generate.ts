import { type Command, Option } from 'commander';
import { KeygroveError } from '../../../shared/errors';
import type { MadeKey } from '../../core/keys/generate';
import { printLines, tell } from '../terminal/output';
import { action } from './job';

interface Options {
  algo: string;
  expire: string;
  v6?: boolean;
  usage: string;
  subkeys: string;
  batch?: string;
}

function announce({ fingerprint, revocationCertificate }: MadeKey): void {
  tell(`A revocation certificate is saved as ${revocationCertificate}`);
  printLines([fingerprint]);
}

export function generateCommand(program: Command): void {
  program
    .command('generate [user-id]')
    .description('create a key for "Name <address>" and print its fingerprint')
    .option('--algo <algorithm>', 'ed25519, rsa2048 to rsa4096, nistp256, brainpoolP256r1, …', 'ed25519')
    .option('--expire <when>', '2y, a date, or never', '2y')
    .option('--v6', 'make a version 6 key (RFC 9580), which GnuPG cannot read')
    .option('--usage <list>', "the master's: sign, auth, or cert for nothing but certifying", 'sign')
    .option('--subkeys <list>', 'one subkey for each of sign, encrypt and auth; or none', 'encrypt')
    .addOption(
      new Option(
        '--batch <file>',
        "create the keys that a parameter file in gpg's format describes",
      ).conflicts(['algo', 'expire', 'v6', 'usage', 'subkeys']),
    )
    .action(
      action<Options>(async ({ context, keys, args: [userId], options }) => {
        if (options.batch !== undefined && userId === undefined)
          return keys.generateFromParameters(context, options.batch, announce);
        if (options.batch !== undefined || userId === undefined)
          throw new KeygroveError(
            'invalid-argument',
            'Give either a user ID, as "Name <address>", or --batch FILE.',
          );
        announce(
          await keys.generateKey(context, {
            userId,
            algorithm: options.algo,
            expire: options.expire,
            v6: options.v6 === true,
            usage: keys.parseUsage(options.usage),
            subkeys: options.subkeys === 'none' ? [] : keys.parseUsage(options.subkeys),
          }),
        );
        if (options.v6) tell('This is a version 6 key: Sequoia and OpenPGP.js read it, GnuPG does not.');
      }),
    );
}
