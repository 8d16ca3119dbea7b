import { type ReactNode, useState } from 'react';
import './layout.css';

const SPARE_ROWS = 4;

export interface VirtualListProps<Entry> {
  'aria-label': string;
  entries: readonly Entry[];
  rowHeight: number;
  /** The list scrolls beyond this many rows. */
  maxRows: number;
  /** The cells of one row, laid out side by side. */
  children(entry: Entry): ReactNode;
}

/** A bordered list that draws only the rows in view. */
export function VirtualList<Entry>({
  'aria-label': label,
  entries,
  rowHeight,
  maxRows,
  children,
}: VirtualListProps<Entry>): ReactNode {
  const [topRow, setTopRow] = useState(0);
  const first = Math.max(0, Math.min(topRow, entries.length - Math.ceil(maxRows)) - SPARE_ROWS);
  return (
    <div
      className="virtual-list"
      role="group"
      aria-label={label}
      tabIndex={entries.length > maxRows ? 0 : undefined}
      style={{ maxHeight: maxRows * rowHeight + 2 }}
      onScroll={(event) => setTopRow(Math.floor(event.currentTarget.scrollTop / rowHeight))}
    >
      <ul style={{ height: entries.length * rowHeight }}>
        {entries.slice(first, first + maxRows + 2 * SPARE_ROWS).map((entry, offset) => (
          <li
            key={first + offset}
            aria-posinset={first + offset + 1}
            aria-setsize={entries.length}
            style={{ top: (first + offset) * rowHeight, height: rowHeight }}
          >
            {children(entry)}
          </li>
        ))}
      </ul>
    </div>
  );
}
