// Debian enables and starts a server as it installs it. The tests start their own, on loopback.
import { existsSync, readdirSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { runOrExit } from './run.mjs';

const SERVICES = { 'openssh-server': 'ssh', onak: 'onak' };
const POLICY = '/usr/sbin/policy-rc.d';
const UNITS = '/etc/systemd/system';

export function servicesOf(packages) {
  return packages.flatMap((name) => SERVICES[name] ?? []);
}

/** Removes the links that `systemctl disable` would, which a machine may lack. */
function disable(service) {
  if (existsSync(`/etc/init.d/${service}`))
    runOrExit('update-rc.d', [service, 'disable'], { stdio: 'ignore' });
  const entries = existsSync(UNITS) ? readdirSync(UNITS, { recursive: true, withFileTypes: true }) : [];
  for (const link of entries.filter((entry) => entry.isSymbolicLink())) {
    const path = join(link.parentPath, link.name);
    if ([`${service}.service`, `${service}.socket`].includes(basename(readlinkSync(path)))) rmSync(path);
  }
}

/** Runs `install`, which must return even where it fails, so that these services neither start nor stay enabled. */
export function withoutStarting(services, install) {
  const needsPolicy = services.length > 0 && !existsSync(POLICY);
  const refusals = `#!/bin/sh\ncase "$*" in ${services.map((name) => `*${name}*`).join('|')}) exit 101 ;; esac\n`;
  // Ctrl+C then ends only apt, and the policy is still taken away.
  if (needsPolicy) process.once('SIGINT', () => undefined);
  if (needsPolicy) writeFileSync(POLICY, refusals, { mode: 0o755 });
  try {
    return install();
  } finally {
    if (needsPolicy) rmSync(POLICY);
    for (const service of services) disable(service);
  }
}
