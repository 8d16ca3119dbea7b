import { type ComponentType, type ReactNode, Suspense } from 'react';
import { contributions } from '../app/registry';
import type { Feature } from '../feature';
import { Boundary } from './Boundary';

type Point = 'Background' | 'Details' | 'DetailsNotice' | 'ValidityReason';
type PropsOf<Of extends Point> = NonNullable<Feature[Of]> extends ComponentType<infer Props> ? Props : never;

/** Draws every feature's component for a plug-in point; one that throws leaves the others standing. */
export function Slot<Of extends Point>({ point, props }: { point: Of; props: PropsOf<Of> }): ReactNode {
  return (contributions(point) as ComponentType<object>[]).map((Part, index) => (
    <Boundary key={index} inline>
      <Suspense>
        <Part {...(props as object)} />
      </Suspense>
    </Boundary>
  ));
}
