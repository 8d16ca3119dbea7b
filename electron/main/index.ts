import { app } from 'electron';
import { resolveHome } from '../core/storage/home';
import { Application } from './application';
import { parseArguments } from './arguments';
import { profileFolder } from './profile';

const launch = parseArguments(process.argv, process.cwd(), process.defaultApp === true);
const home = resolveHome(launch.home);

app.setName('Keygrove');
// No page reaches the network, so its service need not cost a process. Newer Chromium has the second name.
const features = [
  app.commandLine.getSwitchValue('enable-features'),
  'NetworkServiceInProcess',
  'NetworkServiceInProcess2',
];
app.commandLine.appendSwitch('enable-features', features.filter(Boolean).join(','));
// Electron's single-instance lock lives in this folder, which makes it one app for each home.
app.setPath('userData', profileFolder(home));

if (app.requestSingleInstanceLock()) new Application(home).start(launch);
else app.exit(0);
