import { baseName } from '../../core/model/names';

const SCRIPT = /^[^-].*\.(py|[cm]?[jt]sx?|sh)$/;
const INLINE_CODE = /^(-[cep]|--eval|--print)$/;
const LAUNCHER = /^(npm|npx|yarn|pnpm|uv|poetry|pipenv)$/;
const PLAIN_WORD = /^[\w@][\w@/:.-]*$/;

function subjectOf(program: string, args: readonly string[]): string[] {
  if (LAUNCHER.test(program)) {
    const words = args.slice(0, /^(run|exec)$/.test(args[0] ?? '') ? 2 : 1);
    return words.every((word) => PLAIN_WORD.test(word)) ? words : [];
  }
  for (const [at, arg] of args.entries()) {
    if (INLINE_CODE.test(arg)) return [];
    if (arg === '-m') return args.slice(at, at + 2);
    if (SCRIPT.test(arg)) return [baseName(arg)];
  }
  return [];
}

/** The program and what it runs. Other arguments may hold secrets, and are left out. */
export function titleOf([path, ...args]: readonly string[]): string {
  const program = baseName(path);
  return [program, ...subjectOf(program, args)].join(' ');
}
