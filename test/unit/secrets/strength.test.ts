import { expect, it } from 'vitest';
import { generatePassphrase, ratePassphrase } from '../../../renderer/pinentry/strength';

it.each(['password', 'P@ssw0rd1!', 'qwertyuiopasdfgh', 'a'.repeat(70), 'ZbigniewWrzesniewski'])(
  'rates %s weak',
  (text) => {
    expect(ratePassphrase(text, 'Zbigniew Wrzesniewski <z@example.org>').verdict).toBe('Weak');
  },
);

it('generates different passphrases that it rates strong', () => {
  const generated = Array.from({ length: 10 }, generatePassphrase);
  expect(new Set(generated).size).toBe(10);
  expect(generated.map((each) => ratePassphrase(each, '').verdict)).toEqual(Array(10).fill('Strong'));
});
