/** Fits a name into a column, by giving up its least useful part first. */
import stringWidth from 'string-width';

/** Each is tried on what the one before left, and again for as long as it changes something. */
const CUTS: readonly (readonly [RegExp, string])[] = [
  // Python's name for a thread, around that of its function.
  [/\bThread-\d+ \((.+?)\)/, '$1'],
  [/[\w.<>]+\.<locals>\./, ''],
  // The folders of a file.
  [/(?<=^|[\s(])(?:[a-z]:)?[^\s():]*[\\/](?=[^\s\\/]+\.\w+(?::\d|\)|$))/i, ''],
  [/\bthe (?=child process|worker)/, ''],
  // The classes and modules in front of a function, but not the parts of a file's or a host's name.
  [/(?<=^|[\s(])[a-z_]\w*\.(?=[a-z_][\w.]*(?:\s|$))(?!(?:py|[cm]?[jt]sx?)\b)/i, ''],
  // The words before an address.
  [/^\S+ to (?=\S+:\d+$)/, ''],
  // The start of a route's path.
  [/(?<=^[A-Z]+ )\/(?:…\/)?[^/…]+\/(?=[^/]+\/)/, '/…/'],
];

function take(characters: readonly string[], width: number): string[] {
  let used = 0;
  return characters.filter((character) => (used += stringWidth(character)) <= width);
}

/** The last resort keeps both ends, since names that are alike differ at one of them. */
function cutMiddle(text: string, width: number): string {
  const characters = [...text];
  const start = take(characters.slice(0, width), Math.floor((width - 1) / 2)).join('');
  const end = take(characters.slice(-width).reverse(), width - 1 - stringWidth(start));
  return `${start}…${end.reverse().join('')}`;
}

const LONGEST_TRIED = 1000;

export function shorten(name: string, width: number): string {
  let text = name.length > LONGEST_TRIED ? cutMiddle(name, LONGEST_TRIED) : name;
  for (const [pattern, replacement] of CUTS) {
    while (stringWidth(text) > width && pattern.test(text))
      text = text.replace(pattern, replacement);
  }
  return stringWidth(text) > width ? cutMiddle(text, width) : text;
}
