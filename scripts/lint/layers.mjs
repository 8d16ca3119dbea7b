// The order of electron/core. docs/architecture.md draws it.

/** From the top down. A folder imports only folders that stand after it. */
export const LAYERS = {
  Services: ['attention', 'backup', 'agent', 'gnupg', 'network'],
  Operations: ['files', 'exchange', 'loose', 'keys'],
  Secrets: ['secrets'],
  Model: ['keyring'],
  Reading: ['intake'],
  Formats: ['message', 'key-files', 'trust', 'certificates', 'pgp'],
  Ground: ['crypto', 'storage', 'streams', 'base'],
};

/** What only certain places of the core may import, so that there is one way to it. */
export const GATES = [
  {
    names: ['readFile', 'readFileSync', 'createReadStream'],
    from: /^(node:)?fs(\/promises)?$/,
    // The last three read records of our own, and /proc.
    only: ['intake/', 'storage/', 'exchange/file-lock', 'files/partials', 'agent/sockets/peer'],
    instead: "Users' files come in through intake/.",
  },
  {
    names: ['readKeyFile'],
    from: /key-files\/read$/,
    only: ['intake/'],
    instead: 'intake/key-content tells what a file holds.',
  },
  {
    names: ['nativePrivateKey', 'openWithKey'],
    from: /\/(native-keys|session-keys)$/,
    only: ['secrets/', 'key-files/write'],
    instead: 'Sign and decrypt with a PrivateKey from secrets/open-key.',
  },
];
