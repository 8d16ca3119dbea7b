import { Argument, type Command } from 'commander';
import { emit } from '../terminal/output';
import { completionScript } from './script';

export function completionCommand(program: Command): void {
  program
    .command('completion')
    .description('print a completion script for a shell')
    .addArgument(new Argument('<shell>').choices(['bash', 'zsh']))
    .action((shell: 'bash' | 'zsh') => emit(completionScript(program, shell)));
}
