import { KeygroveError } from '../../../../shared/errors';
import type { Transaction } from '../transaction';
import { type AutomaticMove, type Filings, looseDocument, masterOf } from './document';

function undoHop(filings: Filings, { master, keys }: AutomaticMove, was: Filings['ghosts'][number]): void {
  const { userId } = was;
  const remade = filings.ghosts.find((ghost) => ghost.userId === userId);
  const refused = [...new Set([...was.refused, ...(remade?.refused ?? []), master])];
  filings.ghosts = [...filings.ghosts.filter((ghost) => ghost !== remade), { ...was, refused }];
  for (const filing of keys.flatMap((fingerprint) => filings.keys[fingerprint] ?? [])) {
    if (masterOf(filing.place) === master) filing.place = { ghost: userId };
  }
}

function undoMerge(filings: Filings, { master, keys }: AutomaticMove): void {
  for (const filing of keys.flatMap((fingerprint) => filings.keys[fingerprint] ?? [])) {
    filing.refused = [...new Set([...filing.refused, master])];
    if (filing.announced === master) filing.announced = undefined;
  }
}

/** Takes back an automatic move and records the refusal, so that the move does not repeat itself. */
export function stageUndoMove(transaction: Transaction, id: string): void {
  transaction.edit(looseDocument, (filings) => {
    const move = filings.moves.find((recorded) => recorded.id === id);
    if (!move) throw new KeygroveError('not-found', 'That move has been undone, or is too long ago.');
    filings.moves = filings.moves.filter((other) => other !== move);
    if (move.ghost) undoHop(filings, move, move.ghost);
    else undoMerge(filings, move);
  });
}
