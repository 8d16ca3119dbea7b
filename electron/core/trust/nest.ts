import { edgesFrom, type Outgoing, type TrustGraph } from './graph';

interface Reach {
  level: number;
  /** The certification on a shortest path; null for the working key's own user IDs. */
  via: Outgoing | null;
}

/** For each key that a path reaches: its user IDs' distances, by their place in the graph. */
export type Nesting = ReadonlyMap<string, readonly (Reach | undefined)[]>;

/** Breadth first from the working key, without the limit: an explanation can then say how far a key is. */
export function computeNesting(graph: TrustGraph, workingKey: string | null): Nesting {
  const nesting = new Map<string, (Reach | undefined)[]>();
  const origin = workingKey === null ? undefined : graph.get(workingKey);
  if (workingKey === null || !origin) return nesting;
  nesting.set(
    workingKey,
    origin.users.map(() => ({ level: 0, via: null })),
  );
  let issuers = [workingKey];
  for (let level = 0; issuers.length > 0; level++) {
    const reached: string[] = [];
    for (const issuer of issuers.filter((fingerprint) => graph.get(fingerprint)?.live)) {
      for (const via of edgesFrom(graph, issuer)) {
        let users = nesting.get(via.target);
        if (!users) {
          nesting.set(via.target, (users = []));
          reached.push(via.target);
        }
        users[via.user] ??= { level, via };
      }
    }
    issuers = reached;
  }
  return nesting;
}

/** null is (oo). */
export function nestLevelOf(
  nesting: Nesting,
  fingerprint: string,
  user: number,
  maxLevel: number,
): number | null {
  const level = nesting.get(fingerprint)?.[user]?.level;
  return level !== undefined && level <= maxLevel ? level : null;
}

/** The certifications from the working key to a user ID, in order. */
export function pathTo(nesting: Nesting, fingerprint: string, user: number): Outgoing[] {
  const path: Outgoing[] = [];
  let reach = nesting.get(fingerprint)?.[user];
  while (reach?.via) {
    const { level, via } = reach;
    path.unshift(via);
    reach = nesting.get(via.edge.issuer)?.find((earlier) => earlier?.level === level - 1);
  }
  return path;
}
