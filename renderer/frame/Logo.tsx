import type { ReactNode } from 'react';

export function Logo({ size = 26 }: { size?: number }): ReactNode {
  return <img src="icon.svg" alt="" width={size} height={size} draggable={false} />;
}
