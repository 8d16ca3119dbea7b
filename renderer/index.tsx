import './design/base.css';
import { createRoot } from 'react-dom/client';
import { onEvent } from './app/call';
import { registerFeatures } from './app/registry';
import { refreshTree } from './app/tree';
import { FEATURES } from './features';
import { App } from './frame/App';

registerFeatures(FEATURES);
onEvent('keyring.changed', () => void refreshTree());
void refreshTree();

const root = document.getElementById('root');
if (root) createRoot(root).render(<App />);
