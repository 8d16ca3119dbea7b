/** Set by scripts/build.mjs from package.json. */
declare const APP_VERSION: string;
/** The official Electron that this release is meant to run on. */
declare const ELECTRON_VERSION: string;
