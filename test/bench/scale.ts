import { Cli } from '../support/cli';
import { bigKeyring } from './big-keyring';
import { atMostTimes, type Figure, median } from './harness';
import { importAndShow } from './keyring';

export default async function scale(): Promise<Figure[]> {
  const measure = async (count: number) => {
    const { file, fingerprints } = await bigKeyring(count);
    return median(3, () => importAndShow(new Cli(), file, fingerprints[0]));
  };
  const [small, large] = [await measure(1000), await measure(10_000)];
  const time = atMostTimes(12, '10,000 keys: import and the tree, time', large, '1,000 keys', small);
  return [
    time,
    { ...time, work: '10,000 keys: import and the tree, memory', value: large.megabytes / small.megabytes },
  ];
}
