import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { app } from 'electron';
import type { Notice } from '../../shared/activity';
import { checkCryptography } from '../core/doctor/cryptography';

const AFTER_LAUNCH_MS = 10_000;

async function check(marker: string, raiseNotice: (notice: Notice) => void): Promise<void> {
  if (existsSync(marker)) return;
  const { status, detail, remedy } = await checkCryptography();
  if (status === 'ok') return writeFileSync(marker, '');
  raiseNotice({ level: 'error', message: `Keygrove's test of its cryptography failed. ${detail} ${remedy}` });
}

/** Tests the cryptography well after each launch, until it has passed with this runtime and this release. */
export function checkNewRuntime(raiseNotice: (notice: Notice) => void): void {
  const marker = join(app.getPath('userData'), `passed-${process.versions.electron}-${APP_VERSION}`);
  // A marker that cannot be written only means another test at the next launch.
  setTimeout(() => void check(marker, raiseNotice).catch(() => undefined), AFTER_LAUNCH_MS);
}
