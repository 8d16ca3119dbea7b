import { plural, splitUserId, visible } from '../../../../shared/text';
import { type ExpiryConcern, expiryConcerns } from '../../../core/attention/expiry';
import type { Engine, Lifecycle } from '../../feature';

const CHECK_EVERY_MS = 10 * 60_000;
const MAX_TRAY_LINES = 3;
/** A key is announced once as it comes within each of these many days. */
const STAGES = [1, 7, 30];

function headline({ subject, daysLeft }: ExpiryConcern): string {
  const { name, address } = splitUserId(subject);
  return `${visible(name || (address ?? subject))}: expires in ${plural(daysLeft, 'day')}`;
}

/** Warns from the tray, and by a desktop notification, before an own key expires. */
export function expiryWarnings({ context, host }: Engine): Lifecycle {
  const announced = new Set<string>();
  let shown = '[]';
  let stopWatching = (): void => undefined;

  const warn = async (): Promise<void> => {
    const concerns = expiryConcerns(context).filter(({ daysLeft }) => daysLeft > 0);
    const items = concerns
      .slice(0, MAX_TRAY_LINES)
      .map((concern) => ({ label: headline(concern), command: 'view:attention' as const }));
    if (JSON.stringify(items) !== shown) {
      shown = JSON.stringify(items);
      await host.setTraySection('attention', items);
    }
    for (const concern of concerns) {
      const occasion = `${concern.fingerprint} ${STAGES.find((days) => concern.daysLeft <= days)}`;
      if (announced.has(occasion)) continue;
      announced.add(occasion);
      await host.notify(headline(concern), `${concern.problem} Extend it in Keygrove.`, 'view:attention');
    }
  };
  // A home that cannot be read is reported by the keyring's own watcher.
  const check = (): void => void warn().catch(() => undefined);

  return {
    start() {
      const timer = setInterval(check, CHECK_EVERY_MS).unref();
      const stopListening = context.keyring.onChange(check);
      stopWatching = (): void => {
        clearInterval(timer);
        stopListening();
      };
      check();
    },
    stop: () => stopWatching(),
    onSystemEvent: (event) => {
      if (event === 'resume') check();
    },
  };
}
