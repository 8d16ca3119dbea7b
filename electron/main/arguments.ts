import { resolve } from 'node:path';
import { HAND_OVER_FLAG } from '../cli/launch/hand-over';
import { pathOfOperand } from '../cli/launch/operand';

export interface Launch {
  home: string | undefined;
  background: boolean;
  /** Absolute paths. */
  files: string[];
  /** The note that lists the files, where there are many. */
  handOver?: string;
}

/** `hasScript`: Electron was given our entry script as its first operand. Chromium's switches are skipped. */
export function parseArguments(argv: string[], cwd: string, hasScript: boolean): Launch {
  const launch: Launch = { home: undefined, background: false, files: [] };
  const operands: string[] = [];
  const rest = argv.slice(1);
  for (let argument = rest.shift(); argument !== undefined; argument = rest.shift()) {
    if (argument === '--') operands.push(...rest.splice(0));
    else if (argument === '--home') launch.home = rest.shift();
    else if (argument.startsWith('--home=')) launch.home = argument.slice('--home='.length);
    else if (argument.startsWith(HAND_OVER_FLAG)) launch.handOver = argument.slice(HAND_OVER_FLAG.length);
    else if (argument === '--background') launch.background = true;
    else if (argument !== '' && !argument.startsWith('-')) operands.push(argument);
  }
  launch.files = operands.slice(hasScript ? 1 : 0).map((operand) => resolve(cwd, pathOfOperand(operand)));
  return launch;
}
