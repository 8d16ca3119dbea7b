import type { Command } from 'commander';

interface Entry {
  /** The command's words after `keygrove`, joined by spaces; empty for the program itself. */
  path: string;
  subcommands: string[];
  options: string[];
  /** The fixed values that its arguments can take. */
  values: string[];
}

function namesOf(command: Command): string[] {
  return [command.name(), ...command.aliases()];
}

function entriesOf(command: Command, path: string, inherited: string[]): Entry[] {
  const options = [
    ...command.options.flatMap(({ long, hidden }) => (long && !hidden ? long : [])),
    ...inherited,
  ];
  const values = command.registeredArguments.flatMap(({ argChoices }) => argChoices ?? []);
  const below = command.commands.flatMap((child) =>
    namesOf(child).flatMap((name) => entriesOf(child, `${path} ${name}`.trim(), options)),
  );
  return [{ path, subcommands: command.commands.flatMap(namesOf), options, values }, ...below];
}

/** The part that bash and zsh share: from the words typed so far, it sets `words_here` and `options_here`. */
function lookUp(program: Command): string {
  const entries = entriesOf(program, '', ['--help']);
  const cases = entries.map(
    ({ path, subcommands, options, values }) =>
      `    '${path}') words_here='${[...subcommands, ...values].join(' ')}' options_here='${options.join(' ')}' ;;`,
  );
  const withValue = program.options.flatMap(({ long, required }) => (required && long) || []);
  return `_keygrove_look_up() {
  local found='' word skip=''
  for word in "$@"; do
    if [ -n "$skip" ]; then skip=''; continue; fi
    case "$word" in ${withValue.join('|')}) skip=1; continue ;; esac
    case "\${found:+$found }$word" in
      ${entries.flatMap(({ path }) => (path ? `'${path}'` : [])).join('|')}) found="\${found:+$found }$word" ;;
    esac
  done
  case "$found" in
${cases.join('\n')}
  esac
  if [ -n "$skip" ]; then words_here=''; fi
}`;
}

/** Completes commands, options and fixed values, and otherwise file names. */
export function completionScript(program: Command, shell: 'bash' | 'zsh'): string {
  if (shell === 'bash') {
    return `${lookUp(program)}

_keygrove() {
  local words_here options_here current="\${COMP_WORDS[COMP_CWORD]}"
  _keygrove_look_up "\${COMP_WORDS[@]:1:COMP_CWORD-1}"
  case "$current" in -*) words_here="$options_here" ;; esac
  COMPREPLY=($(compgen -W "$words_here" -- "$current"))
}

complete -o default -F _keygrove keygrove
`;
  }
  return `#compdef keygrove

${lookUp(program)}

_keygrove() {
  local words_here options_here
  _keygrove_look_up "\${(@)words[2,CURRENT-1]}"
  case "$PREFIX" in -*) words_here="$options_here" ;; esac
  compadd -- \${=words_here} || _files
}

if [ "\${funcstack[1]}" = _keygrove ]; then _keygrove "$@"; else compdef _keygrove keygrove; fi
`;
}
