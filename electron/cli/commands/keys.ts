import type { Command } from 'commander';
import { selectMaster } from '../../core/keyring/select';
import { printLines, tell } from '../output';
import { runSession } from '../session';

export function keyCommands(program: Command): void {
  program
    .command('generate <user-id>')
    .description('create a key for "Name <address>" and print its fingerprint')
    .option('--algo <algorithm>', 'ed25519, rsa2048 to rsa4096, nistp256, brainpoolP256r1, …', 'ed25519')
    .option('--expire <when>', '2y, a date, or never', '2y')
    .option('--v6', 'make a version 6 key (RFC 9580), which GnuPG cannot read')
    .action((userId: string, options: { algo: string; expire: string; v6?: boolean }, command: Command) =>
      runSession(command, async ({ context }) => {
        const { generateKey } = await import('../../core/keys/generate');
        const made = await generateKey(context, {
          userId,
          algorithm: options.algo,
          expire: options.expire,
          v6: options.v6 === true,
        });
        tell(`A revocation certificate is saved as ${made.revocationCertificate}`);
        printLines([made.fingerprint]);
      }),
    );

  program
    .command('certify <key>')
    .description('certify the user IDs of a key with the working key')
    .option('--local', 'keep the certification out of exports')
    .action((name: string, { local }: { local?: boolean }, command: Command) =>
      runSession(command, async ({ context }) => {
        const { certifyKey } = await import('../../core/keys/certify');
        const { fingerprint } = selectMaster(context, name);
        for (const userId of await certifyKey(context, { fingerprint, local: local === true }))
          tell(`Certified ${userId}`);
      }),
    );
}
