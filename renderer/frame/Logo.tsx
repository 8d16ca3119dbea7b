import type { ReactNode } from 'react';

export function Logo({ size = 24 }: { size?: number }): ReactNode {
  return <span className="logo" style={{ width: size, height: size }} />;
}
