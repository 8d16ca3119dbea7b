import { TriangleAlert, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useQuery } from '../app/hooks';
import { IconButton } from '../design';

/** Can be put away until the window opens again, never for good. */
export function RuntimeBanner(): ReactNode {
  const { value: runtime } = useQuery('shell.runtime', {}, []);
  const [dismissed, setDismissed] = useState(false);
  if (!runtime?.outdated || dismissed) return null;
  return (
    <div className="runtime-banner" role="note">
      <TriangleAlert aria-hidden />
      <p className="grow">
        This runtime (Electron {runtime.electronVersion}) is outdated. It is meant for trying out and testing,
        not for keys you rely on.
      </p>
      <IconButton icon={X} size="small" label="Hide this warning" onPress={() => setDismissed(true)} />
    </div>
  );
}
