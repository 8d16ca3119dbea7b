import type { ReactNode } from 'react';
import { reveal } from '../../app/navigation';
import './details.css';

/** A line that goes to a row of the tree. */
export function KeyLink({ to, children }: { to: string; children: ReactNode }): ReactNode {
  return (
    <button type="button" className="key-link" onClick={() => void reveal(to)}>
      {children}
    </button>
  );
}
