import { CircleAlert, FolderX, RotateCw } from 'lucide-react';
import { Component, type ReactNode } from 'react';
import { type Failure, toFailure } from '../../shared/errors';
import { refreshTree } from '../app/tree';
import { Button, EmptyState, FailureCallout, Stack, visibleLines } from '../design';

export function FatalScreen({ failure }: { failure: Failure }): ReactNode {
  return (
    <main className="frame" aria-labelledby="fatal-title">
      <h1 id="fatal-title" className="visually-hidden">
        Keygrove
      </h1>
      <EmptyState
        icon={FolderX}
        title="Keygrove cannot open your keyring"
        actions={
          <Button autoFocus variant="primary" icon={RotateCw} onPress={() => void refreshTree()}>
            Try again
          </Button>
        }
      >
        <div role="alert" className="selectable">
          <Stack gap={2}>
            <p>{visibleLines(failure.message)}</p>
            {failure.hint && <p>{visibleLines(failure.hint)}</p>}
          </Stack>
        </div>
      </EmptyState>
    </main>
  );
}

interface BoundaryProps {
  /** Shows a callout instead of filling the space. */
  inline?: boolean;
  /** Takes the error instead, and nothing is shown. */
  onError?(error: unknown): void;
  children: ReactNode;
}

export class Boundary extends Component<BoundaryProps, { failure: Failure | null }> {
  override state: { failure: Failure | null } = { failure: null };

  static getDerivedStateFromError(error: unknown): { failure: Failure } {
    return { failure: toFailure(error) };
  }

  override componentDidCatch(error: unknown): void {
    this.props.onError?.(error);
  }

  override render(): ReactNode {
    const { failure } = this.state;
    if (!failure) return this.props.children;
    if (this.props.onError) return null;
    if (this.props.inline) return <FailureCallout failure={failure} />;
    return (
      <EmptyState
        icon={CircleAlert}
        title="This view could not be drawn"
        actions={
          <Button icon={RotateCw} onPress={() => this.setState({ failure: null })}>
            Try again
          </Button>
        }
      >
        <p role="alert">Your keys are not affected.</p>
        <p className="selectable mono">{visibleLines(failure.message)}</p>
      </EmptyState>
    );
  }
}
