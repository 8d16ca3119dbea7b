// The order of electron/core. docs/architecture.md draws it.

/** From the top down. A folder imports only folders that stand after it. */
export const LAYERS = {
  Services: ['doctor', 'attention', 'backup', 'agent', 'gnupg', 'network'],
  Operations: ['files', 'exchange', 'loose', 'keys'],
  Secrets: ['secrets'],
  Model: ['keyring'],
  Reading: ['intake'],
  Formats: ['message', 'key-files', 'trust', 'certificates', 'pgp'],
  Ground: ['crypto', 'desktop', 'storage', 'streams', 'base'],
};

/** What only certain places of the core may import, so that there is one way to it. */
export const GATES = [
  {
    names: ['readFile', 'readFileSync', 'createReadStream', 'open', 'openSync', 'promises'],
    from: /^(node:)?fs(\/promises)?$/,
    // The others write outputs and spools, or read records of our own and the system's.
    only: [
      'intake/',
      'storage/',
      'exchange/file-lock',
      'files/partials',
      'files/output',
      'files/folders',
      'streams/spool',
      'agent/sockets/peer',
      'desktop/x11',
      'desktop/wayland-clipboard',
    ],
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
  {
    names: ['softwareKey', 'unlockKey', 'unlockStored'],
    from: /\/(software-key|unlock)$/,
    // These make, store or export the secret itself, or test with throwaway ones.
    only: [
      'secrets/',
      'doctor/algorithms',
      'keys/edit',
      'keys/generate',
      'keys/subkeys',
      'loose/',
      'exchange/',
      'agent/ssh/identities',
    ],
    instead: 'Sign and decrypt with a PrivateKey from secrets/open-key.',
  },
];
