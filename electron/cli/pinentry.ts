// keygrove-pinentry: the program that gpg-agent.conf names as pinentry-program.
import { runPinentry } from './agent/run-pinentry';
import { reportFailure } from './terminal/output';

runPinentry(process.argv.slice(2)).catch(reportFailure);
