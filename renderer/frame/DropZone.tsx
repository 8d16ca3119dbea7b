import { FileDown, Lock } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { createPortal } from 'react-dom';
import { unwrap } from '../../shared/errors';
import type { Master } from '../../shared/tree';
import { bridge } from '../app/call';
import { nameOf } from '../app/items';
import { openFiles } from '../app/open-files';
import { contributions } from '../app/registry';
import { isTextField } from '../app/shortcuts';
import { attempt } from '../app/toasts';
import { useTree } from '../app/tree';
import { useFileDrag } from '../keyring/tree/drag-state';

function carriesFiles(event: DragEvent): boolean {
  return event.dataTransfer?.types.includes('Files') ?? false;
}

function carriesText(event: DragEvent): boolean {
  const isText = event.dataTransfer?.types.includes('text/plain') ?? false;
  return isText && !isTextField(event.target) && contributions('dropText').length > 0;
}

function masterUnder({ target }: DragEvent): Master | null {
  const row = target instanceof Element ? target.closest<HTMLElement>('[data-master]') : null;
  return useTree.getState().byFingerprint.get(row?.dataset.master ?? '') ?? null;
}

function endDrag(): void {
  useFileDrag.setState({ isOver: false, master: null });
}

function onDragOver(event: DragEvent): void {
  if (!event.dataTransfer || !(carriesFiles(event) || carriesText(event))) return;
  event.preventDefault();
  event.dataTransfer.dropEffect = 'copy';
  if (carriesFiles(event)) useFileDrag.setState({ isOver: true, master: masterUnder(event) });
}

function onDragLeave(event: DragEvent): void {
  if (event.relatedTarget === null) endDrag();
}

function onDrop(event: DragEvent): void {
  endDrag();
  if (!event.dataTransfer || event.defaultPrevented) return;
  if (carriesFiles(event)) {
    event.preventDefault();
    const files = [...event.dataTransfer.files];
    const master = masterUnder(event);
    attempt(async () => openFiles(unwrap(await bridge.adoptDrop(files)), master));
  } else if (carriesText(event)) {
    event.preventDefault();
    const text = event.dataTransfer.getData('text/plain');
    attempt(() => contributions('dropText')[0]?.(text));
  }
}

/** Takes drops anywhere in the window, and says what one would do. */
export function DropZone(): ReactNode {
  const { isOver, master } = useFileDrag();
  useEffect(() => {
    const listening = new AbortController();
    const options = { signal: listening.signal };
    window.addEventListener('dragenter', onDragOver, options);
    window.addEventListener('dragover', onDragOver, options);
    window.addEventListener('dragleave', onDragLeave, options);
    window.addEventListener('drop', onDrop, options);
    return () => listening.abort();
  }, []);
  if (!isOver) return null;
  return createPortal(
    <div className="drop-overlay">
      <div className="drop-card" role="status">
        {master ? <Lock aria-hidden /> : <FileDown aria-hidden />}
        <div className="grow">
          <p className="truncate drop-title">
            {master ? `Drop to encrypt to ${nameOf(master)}` : 'Drop to open'}
          </p>
          <p className="small">
            Keys are imported, messages decrypted and signatures verified
            {master ? ' as usual' : '. The rest is encrypted'}.
          </p>
        </div>
      </div>
    </div>,
    document.body,
  );
}
