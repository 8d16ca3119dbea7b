import { plural } from '../../shared/text';
import { attempt, chooseFile, itemId, perform, reveal, toast } from '../app';

export function createFromParameters(onChosen: () => void): void {
  attempt(async () => {
    const file = await chooseFile('Choose a parameter file');
    if (!file) return;
    onChosen();
    const result = await perform('keys.generateFromFile', { file: file.id }, { label: 'Creating keys' });
    if (!result.ok) return;
    const [first] = result.value;
    toast(
      first ? `${plural(result.value.length, 'key')} created` : 'The file is sound. It asks for a dry run.',
    );
    if (first) await reveal(itemId.master(first));
  });
}
