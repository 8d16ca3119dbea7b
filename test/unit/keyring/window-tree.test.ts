import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { identityOf, masterItem, nearestUserId } from '../../../renderer/app/items';
import { compileSearch } from '../../../renderer/app/search';
import { formatBytes, formatCount } from '../../../renderer/design/format';
import { TreeLayout } from '../../../renderer/keyring/tree/layout';
import { countIn, listView, withDropTargets } from '../../../renderer/keyring/tree/views';

function subkey(fingerprint, more = {}) {
  return { fingerprint, link: 'bound', tag: null, sshFingerprint: null, ...more };
}

function loose(fingerprint, link, comment = null) {
  return subkey(fingerprint, { link, loose: { fingerprint, comment, claimedBy: [] } });
}

function master(fingerprint, userIds, subkeys = [], secret = 'absent') {
  return { fingerprint, secret, subkeys, userIds: userIds.map((text) => ({ text, nestLevel: null })) };
}

describe('search', () => {
  const key = master(
    '4900707DDC5C07F2DECB02839C31503C6D866396',
    ['Jürgen Müller <jm@example.org>', 'Work <juergen@example.com>'],
    [
      subkey('A1C4A1C4A1C4A1C4A1C4A1C4FEEDFACE00112233', {
        tag: 'ssh-client',
        sshFingerprint: 'SHA256:uNiVztksCsDhcc0u9e8BujQXVUpKZIDTMczCvj3tD2s',
      }),
    ],
  );

  test.each([
    'muller',
    'MÜLLER',
    'mu\u0308ller jurgen',
    'juergen@example.com',
    '<jm@example.org>',
    '0x9C31503C6D866396',
    '6d866396',
    '4900 707D DC5C 07F2 DECB  0283 9C31 503C 6D86 6396',
    '4900 707D D',
    '4900…6396',
    'feedface00112233',
    'ssh-client',
    'SHA256:uNiV',
    'uNiVztksCsDh',
  ])('finds a key by %s', (search) => {
    expect(compileSearch(search)(key)).toBe(true);
  });

  test.each(['muller smith', 'dec', 'ztks', '6396 4900 1', 'tor'])('does not find it by %s', (search) => {
    expect(compileSearch(search)(key)).toBe(false);
  });

  test('blank text is no search', () => {
    expect(compileSearch(' \t')).toBeNull();
  });
});

describe('views', () => {
  const tree = {
    masters: [
      master('A', ['Alice'], [subkey('A1')], 'present'),
      master('B', ['Bob'], [subkey('B1'), loose('B2', 'filed', 'server')]),
      master('C', ['Carol']),
    ],
    ghosts: [{ userId: 'Dave', subkeys: [loose('D1', 'filed', 'laptop'), loose('D2', 'filed', 'server')] }],
    orphans: [loose('E1', 'none', 'onion')],
  };
  const rows = (listed) => {
    const layout = new TreeLayout(listed, tree.orphans, () => true);
    return layout.rowsBetween(0, layout.rowCount - 1).map(({ item }) => item.id);
  };

  test('My keys holds own masters only', () => {
    expect(rows(listView('mine', tree, null))).toEqual(['master:A', 'userId:A:Alice', 'subkey:A:A1']);
  });

  test('Orphans and ghosts holds every loose key and nothing bound', () => {
    expect(rows(listView('loose', tree, null)).join(' ')).toBe(
      'ghost:Dave loose:D1 loose:D2 orphans loose:E1 master:B loose:B2',
    );
    expect(['all', 'mine', 'loose'].map((view) => countIn(view, tree))).toEqual([7, 1, 4]);
  });

  test("a search keeps all of a matching ghost's keys, and else only the keys that match", () => {
    const found = (search) => rows(listView('loose', tree, compileSearch(search))).join(' ');
    expect(found('dave')).toBe('ghost:Dave loose:D1 loose:D2');
    expect(found('server')).toBe('ghost:Dave loose:D2 master:B loose:B2');
  });

  test('a drag adds the missing targets after the rows that are there', () => {
    const listed = listView('loose', tree, compileSearch('laptop'));
    expect(rows(withDropTargets(listed, tree))).toEqual([...rows(listed), 'orphans', 'master:A']);
  });
});

test('every row of a layout is found by its index, its height and its item', () => {
  const shape = fc.record({ userIds: fc.nat(3), subkeys: fc.nat(3), open: fc.boolean() });
  const property = fc.property(fc.array(shape, { maxLength: 20 }), (shapes) => {
    const masters = shapes.map(({ userIds, subkeys }, index) =>
      master(
        `${index}`,
        Array(userIds).fill('the same text'),
        Array.from({ length: subkeys }, (_, number) => subkey(`${number}`)),
      ),
    );
    const listed = masters.map((one) => ({ branch: masterItem(one) }));
    const layout = new TreeLayout(listed, [], (id) => shapes[Number(id.split(':')[1])].open);
    const rows = layout.rowsBetween(0, layout.rowCount + 2);

    const expected = shapes.reduce((sum, one) => sum + 1 + (one.open ? one.userIds + one.subkeys : 0), 0);
    expect(rows).toHaveLength(expected);
    rows.forEach((row, index) => {
      expect(layout.indexAt(row.top)).toBe(index);
      expect(layout.indexAt(row.top + row.height - 1)).toBe(index);
      expect(layout.rowOf(row.item).index).toBe(index);
      expect(row.top + row.height).toBeLessThanOrEqual(rows[index + 1]?.top ?? layout.height);
    });
    expect(layout.groupAt(layout.height)).toBeUndefined();
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a master stands at the level of its nearest user ID', () => {
  const userIds = [null, 2, 1, 1].map((nestLevel, index) => ({ text: `${index}`, nestLevel }));
  expect(nearestUserId({ userIds }).text).toBe('2');
});

test('a name is never empty, and hides nothing', () => {
  expect(identityOf('<a@example.org>')).toEqual({ name: 'a@example.org', address: null });
  expect(identityOf('').name).toBe('Empty user ID');
  expect(identityOf('A\u202eB <a@example.org>').name).toBe('A\\u202eB');
});

test('sizes and counts', () => {
  expect([1, 999, 1000, 999_999, 5_368_709_120].map(formatBytes)).toEqual([
    '1 byte',
    '999 bytes',
    '1.0 kB',
    '1.0 MB',
    '5.4 GB',
  ]);
  expect(formatCount(1_234_567)).toBe('1,234,567');
});
