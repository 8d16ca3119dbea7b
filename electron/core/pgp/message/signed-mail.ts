/** The part that a PGP/MIME signature covers (RFC 3156, 5), or null where the text is no such mail. */
export function signedMailPart(text: string): Buffer | null {
  const mail = text.replace(/\r?\n/g, '\r\n');
  const header = /^Content-Type:\s{0,8}multipart\/signed.{0,998}(?:\r\n[ \t].{0,998}){0,8}/im.exec(mail);
  const [, quoted, bare] = /boundary=(?:"([^"]+)"|([^\s;]+))/i.exec(header?.[0] ?? '') ?? [];
  const boundary = quoted ?? bare;
  const [, part, signature] = boundary ? mail.split(`\r\n--${boundary}\r\n`, 3) : [];
  return part && signature ? Buffer.from(part, 'latin1') : null;
}
