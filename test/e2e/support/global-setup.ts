import buildOnce from '../../support/build-once';
import { electronPath } from '../../support/electron-node';
import { startDisplay } from './display';

/** Tests get a display of their own, so that they never type into or read the clipboard of a real desktop. */
export default async function globalSetup() {
  buildOnce();
  process.env.KEYGROVE_ELECTRON = await electronPath();
  if (process.platform !== 'linux') return;
  const display = await startDisplay();
  process.env.DISPLAY = display.name;
  return () => display.stop();
}
