import { KeygroveError } from '../../../shared/errors';

const DOMAIN_SCOPE = /^<\[\^>\]\+\[@\.\]((?:\\.|[^\\])+)>\$$/;

/** The regular expression with which gpg limits a trust signature to a domain and its subdomains. */
export function scopeForDomain(domain: string): string {
  if (!/^[\p{L}\p{N}]([\p{L}\p{N}.-]*[\p{L}\p{N}])?$/u.test(domain)) {
    throw new KeygroveError(
      'invalid-argument',
      `"${domain}" is not a domain name.`,
      'Write it like example.org.',
    );
  }
  return `<[^>]+[@.]${domain.replace(/[.-]/g, '\\$&')}>$`;
}

export function domainOfScope(scope: string): string | null {
  return DOMAIN_SCOPE.exec(scope)?.[1]?.replace(/\\(.)/g, '$1') ?? null;
}

/** As in gpg, a scope is a domain or literal text: a stranger's regular expression is never run. */
export function matchesScope(scope: string, userId: string): boolean {
  const text = userId.toLowerCase();
  const domain = domainOfScope(scope)?.toLowerCase();
  if (!domain) return text.includes(scope.toLowerCase());
  if (!text.endsWith(`@${domain}>`) && !text.endsWith(`.${domain}>`)) return false;
  const before = text.slice(0, -(domain.length + 2));
  const open = before.indexOf('<', before.lastIndexOf('>') + 1);
  return open >= 0 && open < before.length - 1;
}
