import { CircleAlert, RotateCw } from 'lucide-react';
import { Component, type ReactNode } from 'react';
import { type Failure, toFailure } from '../../shared/errors';
import { Button, EmptyState, FailureCallout, visibleLines } from '../design';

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
