import { baseName } from '../../core/model/names';

/** A path, and nothing that could be a URL, an assignment or code. */
const SCRIPT = /^(?!-)([a-z]:)?[^:=;"'(]*\.(py|[cm]?[jt]sx?|sh)$/i;
/** After one of these, as after `-`, every word is the program's own text or its argument. */
const INLINE_CODE = /^(-[a-zA-Z]*[cep]$|-c|--eval|--print|-$)/;
const LAUNCHER = /^(npm|npx|yarn|pnpm|uv|poetry|pipenv)$/;
const PLAIN_WORD = /^[\w@][\w@/:.-]*$/;
const URL_LIKE = /:\/\/|:.*@/;
const MODULE = /^[\w.]+$/;

function subjectOf(program: string, args: readonly string[]): string[] {
  if (LAUNCHER.test(program)) {
    const words = args.slice(0, /^(run|exec)$/.test(args[0] ?? '') ? 2 : 1);
    return words.every((word) => PLAIN_WORD.test(word) && !URL_LIKE.test(word)) ? words : [];
  }
  for (const [at, arg] of args.entries()) {
    if (INLINE_CODE.test(arg)) return [];
    if (arg === '-m') return MODULE.test(args[at + 1] ?? '') ? args.slice(at, at + 2) : [];
    if (SCRIPT.test(arg)) return [baseName(arg)];
  }
  return [];
}

/** The program and what it runs. Other arguments may hold secrets, and are left out. */
export function titleOf([path, ...args]: readonly string[]): string {
  // A process that sets its own title puts all of it, with any arguments, in place of its path.
  const program = baseName(
    args.length === 0 && !/^[./]|\\/.test(path) ? path.split(' ')[0] : path,
  ).replace(/ -.*|\.(exe|cmd)$/is, '');
  return [program.replace(/:$/, ''), ...subjectOf(program, args)].join(' ');
}

/** For a system that tells a process's arguments only as one line. */
export function titleOfLine(line: string): string {
  const words = [...line.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
  return titleOf(words.length > 0 ? words : ['process']);
}
