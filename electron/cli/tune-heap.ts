import { setFlagsFromString } from 'node:v8';

// Nearly all that a command allocates lives until it exits. V8 starts with a small young generation
// and doubles it, copying the whole keyring at each step; this takes it to its full size at once.
setFlagsFromString('--semi-space-growth-factor=16');
