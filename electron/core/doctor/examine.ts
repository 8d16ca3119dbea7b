import type { Diagnosis, Finding } from '../../../shared/api/doctor';
import { checkCryptography } from './cryptography';
import { checkClipboard, checkGpg, checkHome, checkSockets, checkSsh, checkTray } from './surroundings';

/** `windowRuntime` is the Electron executable, where that is not what runs this code. */
export async function examine(home: string, windowRuntime: string | null = null): Promise<Diagnosis> {
  const [own, window] = await Promise.all([
    checkCryptography(),
    windowRuntime === null ? null : checkCryptography(windowRuntime),
  ]);
  const clipboard = checkClipboard();
  const findings: (Finding | null)[] = [
    own,
    window && { ...window, id: 'window-cryptography', title: 'Cryptography of the window' },
    { id: 'home', title: 'Home', ...(await checkHome(home)) },
    { id: 'sockets', title: 'Sockets', ...(await checkSockets(home)) },
    { id: 'tray', title: 'Tray', ...(await checkTray()) },
    clipboard && { id: 'clipboard', title: 'Clipboard', ...clipboard },
    { id: 'gpg', title: 'gpg', ...(await checkGpg()) },
    { id: 'ssh', title: 'ssh', ...(await checkSsh()) },
  ];
  return {
    version: APP_VERSION,
    platform: `${process.platform} ${process.arch}`,
    findings: findings.filter((finding) => finding !== null),
  };
}
