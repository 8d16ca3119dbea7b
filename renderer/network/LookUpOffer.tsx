import { Globe } from 'lucide-react';
import type { ReactNode } from 'react';
import { visible } from '../../shared/text';
import { attempt } from '../app';
import { Button, Row } from '../design';
import type { LookUpProps } from '../feature';
import { lookUpKey } from './open';
import './network.css';

/** Only an offer: nothing is sent until the button is pressed. */
export default function LookUpOffer({ address, onFound }: LookUpProps): ReactNode {
  const lookUp = async (): Promise<void> => {
    const fingerprint = await lookUpKey(address);
    if (fingerprint) onFound(fingerprint);
  };
  return (
    <Row className="look-up-offer">
      <span role="status" className="grow truncate muted">
        You have no key for {visible(address)}.
      </span>
      <Button size="small" icon={Globe} onPress={() => attempt(lookUp)}>
        Look up online…
      </Button>
    </Row>
  );
}
