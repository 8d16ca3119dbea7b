import { randomUUID } from 'node:crypto';
import { type Stats, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { FileHandle } from '../../shared/api/call';
import { KeygroveError } from '../../shared/errors';
import type { Access, Grants } from './feature';

/** A file that cannot be examined still gets a handle: whatever opens it reports the cause. */
function examine(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export class FileGrants implements Grants {
  private readonly granted = new Map<string, { path: string; access: Access }>();

  path(id: string, access: Access): string {
    const grant = this.granted.get(id);
    if (!grant) {
      throw new KeygroveError('invalid-argument', 'That file is not open in Keygrove.', 'Choose it again.');
    }
    if (access === 'write' && grant.access !== 'write') {
      throw new KeygroveError('invalid-argument', `${basename(grant.path)} was not chosen to be written to.`);
    }
    return grant.path;
  }

  grant(path: string, access: Access): FileHandle {
    const id = randomUUID();
    this.granted.set(id, { path, access });
    const stats = examine(path);
    return {
      id,
      name: basename(path),
      folder: dirname(path),
      size: stats?.isFile() ? stats.size : 0,
      isFolder: stats?.isDirectory() ?? false,
    };
  }
}
