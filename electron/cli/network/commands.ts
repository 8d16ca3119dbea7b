import { type Command, Option } from 'commander';
import { runSession } from '../session/session';
import type * as actions from './actions';

const FLAGS = {
  keyserver: ['--keyserver <url>', 'hkps://HOST, hkp://HOST or vks://HOST'],
  proxy: ['--proxy <url>', 'system, none, http://HOST:PORT or socks5://HOST:PORT'],
  timeout: ['--timeout <seconds>', 'how long a server may stay silent'],
  wkd: ['--wkd', "ask an address's own domain before the keyserver"],
  noWkd: ['--no-wkd', 'ask the keyserver only'],
  json: ['--json', 'print JSON'],
  dryRun: ['-n, --dry-run', 'show what was found, and import nothing'],
} as const;

type Flag = keyof typeof FLAGS;

export function networkCommands(program: Command): void {
  const add = (usage: string, description: string, action: keyof typeof actions, flags: Flag[]): Command => {
    const command = program.command(usage).description(description);
    for (const flag of flags) command.option(FLAGS[flag][0], FLAGS[flag][1]);
    return command.action(() =>
      runSession(command, async (session) =>
        (await import('./actions'))[action](session, command.args, command.opts()),
      ),
    );
  };
  const server: Flag[] = ['keyserver', 'proxy', 'timeout'];
  const locating: Flag[] = [...server, 'wkd', 'noWkd', 'dryRun'];

  add('search-keys <text...>', 'list matching keys on the keyserver, without importing', 'searchKeys', [
    ...server,
    'json',
  ]);
  add('receive-keys <fingerprint...>', 'import keys from the keyserver', 'receiveKeys', [
    ...server,
    'dryRun',
    'json',
  ]).alias('recv-keys');
  add(
    'locate-keys <address...>',
    'find keys here, else by WKD or on the keyserver, and import them',
    'locateKeys',
    locating,
  );
  add('locate-external-keys <address...>', 'locate-keys, even where a key is here', 'locateExternalKeys', [
    ...locating,
    'json',
  ]);
  add('fetch-keys <url...>', 'import keys from web addresses', 'fetchKeys', [
    'proxy',
    'timeout',
    'dryRun',
    'json',
  ]);
  add('refresh-keys [key...]', 'fetch revocations and other updates of keys', 'refresh', [...server, 'json']);
  add('send-keys <key...>', 'publish public keys on the keyserver', 'sendKeys', server).option(
    '--no-verify',
    'do not have a verifying keyserver mail its confirmation links',
  );
  add('key-origin [key...]', 'show where keys came from and when they were refreshed', 'keyOrigin', ['json']);
  add('export-wkd <domain> <dir> [key...]', 'write a Web Key Directory for a web server', 'writeWkd', [])
    .addOption(new Option('--method <method>', 'the layout to write').choices(['both', 'advanced', 'direct']))
    .option('--prune', 'remove key files that this export does not write');
  add('network-settings', 'show or change the keyserver, proxy and periodic refresh', 'configure', [
    ...server,
    'wkd',
    'noWkd',
    'json',
  ])
    .option('--refresh-days <days>', 'while the app runs, refresh keys this often; 0 is never')
    .option('--ca-file <file>', 'also trust the certificate authorities in this file; "none" removes them');
}
