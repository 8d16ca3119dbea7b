import type { Origin } from '../../shared/api/network';
import { visible } from '../../shared/text';

export function hostOf(server: string): string {
  return visible(server.replace(/^\w+:\/\//, ''));
}

export function describeOrigin({ kind, source }: Origin): string {
  if (kind === 'wkd') return `Web Key Directory of ${visible(source.slice(source.lastIndexOf('@') + 1))}`;
  if (kind === 'keyserver') return `Keyserver ${hostOf(source)}`;
  return kind === 'gnupg' ? `GnuPG, ${visible(source)}` : visible(source);
}

export function toggled(chosen: readonly string[], item: string, isChosen: boolean): string[] {
  return [...chosen.filter((other) => other !== item), ...(isChosen ? [item] : [])];
}
