// Preloaded with `node --require`. Counts the calls that change the disk, and kills the process at
// call number KILL_AT, halfway through where it is a write. Without KILL_AT it prints the count.
const fs = require('node:fs');

const killAt = Number(process.env.KILL_AT);
let calls = 0;

function guard(owner, name, tear) {
  const real = owner[name];
  owner[name] = function (...args) {
    if (++calls === killAt) {
      tear?.(this, ...args);
      process.kill(process.pid, 'SIGKILL');
    }
    return real.apply(this, args);
  };
}

const half = (data) => Buffer.from(data).subarray(0, Buffer.byteLength(data) >> 1);
const { writeFileSync } = fs;
guard(fs, 'writeFileSync', (_, path, data, options) => writeFileSync(path, half(data), options));
for (const name of ['mkdirSync', 'renameSync', 'rmSync', 'rmdirSync', 'chmodSync']) guard(fs, name);
for (const name of ['mkdir', 'rename', 'rm', 'unlink', 'link', 'chmod', 'writeFile'])
  guard(fs.promises, name);

const { open } = fs.promises;
fs.promises.open = async (...args) => {
  const file = await open(...args);
  guard(file, 'writeFile', (_, data) => fs.writeSync(file.fd, half(data)));
  guard(file, 'sync');
  return file;
};

if (!killAt) process.on('exit', () => process.stderr.write(`\ndisk calls: ${calls}\n`));
