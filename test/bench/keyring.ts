import { setOwnertrust } from '../../electron/core/keyring/ownertrust';
import { buildTree } from '../../electron/core/keyring/tree';
import { TreePages } from '../../electron/engine/features/keyring/tree-pages';
import { Cli } from '../support/cli';
import { testContext } from '../support/context';
import { DEBIAN_AT, DEBIAN_ORIGIN, mixedOwnertrust } from '../support/debian';
import { Gpg } from '../support/gpg';
import { DEBIAN_KEYRING, tempFile } from '../support/temp';
import { atMostTimes, type Figure, inSequence, median, timeProcess, timesFaster, timeWork } from './harness';

export function importAndShow(cli: Cli, file: string, workingKey: string) {
  const keygrove = (...args: string[]) =>
    timeProcess(process.execPath, cli.argv(['--at', DEBIAN_AT, ...args]));
  return inSequence(
    keygrove('import-public', file),
    keygrove('working-key', workingKey),
    keygrove('show', '--json'),
  );
}

export default async function debianKeyring(): Promise<Figure[]> {
  const { home } = new Gpg();
  const common = [
    '--homedir',
    home,
    '--batch',
    '--no-auto-check-trustdb',
    '--faked-system-time',
    '20221224T000000',
  ];
  const gpg = (...args: string[]) => timeProcess('gpg', [...common, ...args]);
  let cli: Cli;
  const ourImport = await median(3, () => importAndShow((cli = new Cli()), DEBIAN_KEYRING, DEBIAN_ORIGIN));
  const gpgImport = gpg('--import', DEBIAN_KEYRING);
  const gpgCheck = gpg('--check-sigs');

  const context = await testContext({ home: cli.home, now: () => Date.parse(DEBIAN_AT) / 1000 });
  const fingerprints = buildTree(context).masters.map(({ fingerprint }) => fingerprint);
  const ownertrust = tempFile(mixedOwnertrust(fingerprints));
  await cli.ok(['import-ownertrust', ownertrust]);
  gpg('--import-ownertrust', ownertrust);
  const gpgTrust = gpg('--yes', '--check-trustdb');

  // What the app's engine does for a click: store the change, then find the rows that it alters.
  await context.keyring.refresh();
  const pages = new TreePages();
  pages.next(buildTree(context), null);
  const ourTrust = await median(9, (run) =>
    timeWork(async () => {
      await setOwnertrust(context, [DEBIAN_ORIGIN], run % 2 ? 'ultimate' : 'full');
      pages.next(buildTree(context), null);
    }),
  );
  await setOwnertrust(context, [DEBIAN_ORIGIN], 'ultimate');

  const ourShow = await median(9, () =>
    timeProcess(process.execPath, cli.argv(['--at', DEBIAN_AT, 'show', '--json'])),
  );
  const gpgList = await median(9, () => gpg('--with-colons', '-k'));
  return [
    timesFaster(
      40,
      'Debian keyring: import and the tree',
      ourImport,
      'gpg --import, --check-sigs',
      inSequence(gpgImport, gpgCheck),
    ),
    timesFaster(10, 'The same, against the import alone', ourImport, 'gpg --import', gpgImport),
    atMostTimes(2, 'show --json', ourShow, 'gpg --with-colons -k', gpgList),
    timesFaster(100, 'Validity after an ownertrust change', ourTrust, 'gpg --check-trustdb', gpgTrust),
  ];
}
