import '../design/base.css';
import { createRoot } from 'react-dom/client';
import type { PinentryBridge } from '../../shared/prompt';
import { PromptForm } from './PromptForm';
import './pinentry.css';

const bridge = (window as unknown as { pinentry: PinentryBridge }).pinentry;
const root = createRoot(document.getElementById('root') as HTMLElement);

// The key gives each prompt a new form, so that nothing typed carries over.
bridge.watch((shown) => root.render(shown && <PromptForm key={shown.id} shown={shown} bridge={bridge} />));
