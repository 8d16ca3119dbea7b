// Every command, with a run for each kind of thing that it writes.

export interface Run {
  /** Split at spaces. `in/` holds the inputs, `out/` takes the outputs and is HOME, and `Stage` fills in the words in capitals. */
  line: string;
  /** Commands that prepare the run. One that ends in " || true" may fail. */
  before?: string[];
  /** A file that the home has lost. */
  without?: string;
  /** Answers the passphrase questions. The keys have none. */
  passphrase?: string;
  /** How a failure is worded, where another program does the writing. */
  says?: RegExp;
}

type Runs = (string | Run)[];

export type Writes = { stdout?: Runs; home?: Runs; files?: Runs } | { nothingBecause: string };

const prints = (...runs: Runs): Writes => ({ stdout: runs });
const changes = (...runs: Runs): Writes => ({ home: runs });
const after = (before: string, line: string): Run => ({ before: [before], line });
const locking = (line: string): Run => ({ line, passphrase: 'a new passphrase' });
const streamsOrFiles = (line: string): Writes => ({
  stdout: [`${line} -o -`],
  files: [`${line} -o out/file`],
});
const PASSWD = 'passwd alice --new-passphrase-file in/passphrase';
const HOP = ['move t:spare ghost:dave@example.org', 'add-uid alice dave@example.org'];
const CAROL = 'carol@example.org';

export const WRITES: Record<string, Writes> = {
  show: prints('show', 'show --json'),
  'working-key': { stdout: ['working-key'], home: ['working-key bob'] },
  'max-nest-level': { stdout: ['max-nest-level'], home: ['max-nest-level 2'] },
  check: changes({ line: 'check', without: 'settings.json' }),
  generate: { stdout: ['generate new@example.org'], home: ['generate new@example.org'] },
  'set-expire': changes('set-expire alice 5y'),
  passwd: changes(PASSWD),
  'add-subkey': { stdout: ['add-subkey alice'], home: ['add-subkey alice'] },
  'change-usage': changes('change-usage alice sign,auth'),
  'add-uid': changes('add-uid alice third@example.org'),
  'set-primary-uid': changes('set-primary-uid alice second@example.org'),
  'renew-signatures': changes(after('import-secret in/sha1.sec', 'renew-signatures old@example.org')),
  'show-details': prints('show-details alice'),
  'set-pref': changes('set-pref alice AES256 SHA512'),
  'add-notation': changes('add-notation alice b@example.org=2'),
  'delete-notation': changes(
    after('add-notation alice a@example.org=1', 'delete-notation alice a@example.org'),
  ),
  'add-photo': changes('add-photo alice in/photo.jpg'),
  'export-photo': streamsOrFiles('export-photo alice'),
  certify: changes('certify bob'),
  'revoke-sig': changes(after('certify bob', 'revoke-sig bob')),
  'revoke-key': changes('revoke-key alice', 'revoke-key alice --saved'),
  'revoke-subkey': changes('revoke-subkey t:ssh-client'),
  'revoke-uid': changes('revoke-uid alice second@example.org'),
  'generate-revocation': streamsOrFiles('generate-revocation alice'),
  'add-revoker': changes('add-revoker alice bob'),
  'delete-key': changes('delete-key bob'),
  'delete-secret-key': changes('delete-secret-key alice'),
  'delete-subkey': changes('delete-subkey t:ssh-client'),
  'delete-uid': changes('delete-uid alice second@example.org'),
  'delete-sig': changes(after('certify bob', 'delete-sig bob alice')),
  'clean-key': changes(after('certify bob', 'clean-key bob --minimal')),
  'trash list': prints(after('delete-key bob', 'trash list')),
  'trash restore': changes(after('delete-key bob', 'trash restore')),
  'trash empty': changes(after('delete-key bob', 'trash empty')),
  'copies list': prints('copies list --json'),
  'copies try': { nothingBecause: 'it only opens a copy' },
  'copies use': changes({ before: ['export-secret alice -o out/copy', PASSWD], line: 'copies use out/copy' }),
  'copies discard': changes({
    before: [
      PASSWD,
      'export-secret alice -o out/copy',
      'passwd alice --remove',
      'import-secret out/copy || true',
    ],
    line: 'copies discard COPY_ID',
    passphrase: 'a new passphrase',
  }),
  backup: { stdout: [locking('backup -')], files: [locking('backup out/file')] },
  restore: changes({ ...locking('restore out/backup'), before: ['backup out/backup', 'delete-key bob'] }),
  'paper-backup': streamsOrFiles('paper-backup alice'),
  'import-paper': changes({
    before: ['paper-backup alice -o out/sheet', 'delete-secret-key alice'],
    line: 'import-paper out/sheet',
  }),
  'mark-backed-up': changes('mark-backed-up alice'),
  trust: changes('trust bob full'),
  'import-ownertrust': changes('import-ownertrust in/ownertrust'),
  'export-ownertrust': { stdout: ['export-ownertrust'], files: ['export-ownertrust out/file'] },
  disable: changes('disable bob'),
  enable: changes(after('disable bob', 'enable bob')),
  'trust-model': { stdout: ['trust-model'], home: ['trust-model tofu'] },
  'tofu-policy': changes('tofu-policy good bob'),
  attention: prints('attention'),
  explain: prints('explain bob'),
  'import-public': changes('import-public in/carol.pub'),
  'import-secret': changes('import-secret in/sha1.sec', 'import-secret tor=in/ssh/id'),
  'sync-public': {
    home: ['sync-public in/carol.pub'],
    files: [
      'sync-public ssh-client=out/file',
      { before: ['export-public alice -o out/file', 'set-expire alice 5y'], line: 'sync-public out/file' },
    ],
  },
  'sync-secret': {
    home: ['sync-secret tor=in/ssh/id'],
    files: [
      'sync-secret ssh-client=out/file',
      { before: ['export-secret alice -o out/file', 'add-subkey alice'], line: 'sync-secret out/file' },
    ],
  },
  'export-public': {
    stdout: ['export-public alice', 'export-public alice -o /dev/stdout'],
    files: [
      'export-public alice -o out/file',
      after('export-public bob -o out/file', 'export-public alice -o out/file'),
      after('export-public t:spare -o out/authorized_keys', 'export-public alice -o out/authorized_keys'),
    ],
  },
  'export-secret': {
    stdout: ['export-secret alice', 'export-secret ssh-client=-'],
    files: [
      'export-secret alice -o out/file',
      'export-secret ssh-client=out/file.pem',
      after('export-secret ssh-client=out/file', 'export-secret alice --replace -o out/file'),
    ],
  },
  'import-ssh': changes('import-ssh in/ssh'),
  'ghost add': changes('ghost add eve@example.org'),
  'ghost remove': changes('ghost remove dave@example.org'),
  'ghost rename': changes('ghost rename dave@example.org david@example.org'),
  'ghost hop': changes({
    before: [...HOP, 'undo-move'],
    line: 'ghost hop dave@example.org',
  }),
  move: changes('move t:spare bob'),
  'undo-move': {
    stdout: [{ before: HOP, line: 'undo-move --list' }],
    home: [{ before: HOP, line: 'undo-move' }],
  },
  'set-tag': changes('set-tag t:spare other'),
  'set-comment': changes('set-comment t:spare other'),
  protect: changes(locking('protect t:spare')),
  'ties list': prints(after('ties add ssh-client=out/file', 'ties list')),
  'ties add': changes('ties add in/carol.pub'),
  'ties remove': changes(after('ties add in/carol.pub', 'ties remove in/carol.pub')),
  'ties sync': {
    home: [after('ties add in/carol.pub', 'ties sync')],
    files: [after('ties add --secret ssh-client=out/file', 'ties sync')],
  },
  encrypt: streamsOrFiles('encrypt -r alice in/folder/data'),
  sign: streamsOrFiles('sign -b in/folder/data'),
  decrypt: {
    stdout: ['decrypt in/data.gpg -o -', 'decrypt in/data.gpg --json -o /dev/null'],
    files: [
      'decrypt in/data.gpg -o out/file',
      after('encrypt -r alice in/folder -o in/folder.tar.gpg', 'decrypt in/folder.tar.gpg -o out'),
    ],
  },
  verify: prints(after('sign in/folder/data -o out/signed', 'verify --json out/signed')),
  'list-packets': prints('list-packets in/data.gpg'),
  enarmor: streamsOrFiles('enarmor in/folder/data'),
  dearmor: streamsOrFiles('dearmor in/carol.asc'),
  'group list': prints(after('group add team bob', 'group list')),
  'group add': changes('group add team bob'),
  'group remove': changes(after('group add team bob', 'group remove team')),
  'import-gnupg': { stdout: ['import-gnupg in/gnupg --json'], home: ['import-gnupg in/gnupg'] },
  'send-gnupg': {
    files: [{ line: 'send-gnupg alice --no-ownertrust --homedir out/.gnupg', says: /skipped: Key/ }],
  },
  'search-keys': prints(`search-keys ${CAROL}`),
  'receive-keys': changes('receive-keys CAROLS_FINGERPRINT'),
  'locate-keys': changes(`locate-keys ${CAROL}`),
  'locate-external-keys': changes(`locate-external-keys ${CAROL}`),
  'fetch-keys': changes('fetch-keys URL/key'),
  'refresh-keys': changes(after('import-public in/carol.pub', 'refresh-keys carol')),
  'send-keys': { nothingBecause: 'its result is on the keyserver' },
  'key-origin': prints('key-origin'),
  'export-wkd': { files: ['export-wkd example.org out alice'] },
  'network-settings': { stdout: ['network-settings'], home: ['network-settings --timeout 7'] },
  agent: { nothingBecause: 'it serves sockets' },
  'agent status': prints('agent status --json'),
  'agent forget': { nothingBecause: 'it clears memory' },
  'agent config': { stdout: ['agent config'], home: ['agent config default-cache-ttl 7'] },
  'agent keys': { stdout: ['agent keys'], home: ['agent keys t:ssh-client --confirm'] },
  'agent enable': { home: ['agent enable ssh'], files: ['agent enable ssh'] },
  'agent disable': {
    home: [after('agent enable ssh', 'agent disable ssh')],
    files: [after('agent enable ssh', 'agent disable ssh')],
  },
  'agent start': { nothingBecause: 'it starts another process' },
  'agent pinentry': { nothingBecause: 'it speaks a protocol, whose peer notices a cut' },
  doctor: prints('doctor --json'),
  completion: prints('completion bash', '--help', '--version'),
};

export function runsThatWrite(kind: 'stdout' | 'home' | 'files'): [string, Run][] {
  return Object.values(WRITES)
    .flatMap((writes) => ('nothingBecause' in writes ? [] : (writes[kind] ?? [])))
    .map((run): Run => (typeof run === 'string' ? { line: run } : run))
    .map((run) => [run.line, run]);
}
