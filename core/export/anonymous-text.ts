/** Takes the names of users and the addresses of peers out of a trace's text. */
import { NoticeKind, PeerKind } from '../format/vocabulary';
import type { Model } from '../model/model';
import { textOf } from '../model/names';

const USER = 'user';
/** The name in `/home/ann`, `/Users/ann`, `C:\Users\ann`, `/var/home/ann` and the like. */
const HOME =
  /(?<=[\\/](?:home|users|documents and settings)[\\/]+)[^\\/\s:]+(?: [^\\/\s:]+(?=[\\/]))*/gi;
const ROOT_HOME = /(?<![\w.-])\/root(?=\/)/g;
/** A route is no path, even if it has `/users/` in it. */
const ROUTE = /\b[A-Z]{3,7} \/\S*/;

const SOURCE_FILE = String.raw`\.(?:py[ciwx]?|[cm]?[jt]sx?|json|node|vue|svelte|html?|c|cc|cpp|h|rs|go|sh)`;
const HOSTS = new RegExp(
  [
    // In a URL, with any name and password before it.
    String.raw`(?<=\b(?!file:)[a-z][\w+.-]*://)(?:[^\s/@]*@)?(?:\[[^\]\s]+\]|[^\s/:?#]+)`,
    String.raw`(?<![\w.])\d{1,3}(?:\.\d{1,3}){3}(?![\w]|\.\d)`,
    String.raw`\[[\da-f]*:[\da-f:.]*(?:%\w+)?\]`,
    String.raw`(?<![\w:])(?:[\da-f]{1,4}:){7}[\da-f]{1,4}(?![\w:])`,
    // With a port. The same shape is a line of a file.
    String.raw`(?<![\w./\\-])(?:localhost|(?:[\w-]+\.)+[a-z][\w-]*)(?<!${SOURCE_FILE})(?=:\d{2,5}\b)`,
  ].join('|'),
  'gi',
);

const escaped = (text: string): string => text.replace(/[^\w]/g, '\\$&');

function anyOf(texts: Iterable<string>): string {
  return (
    [...texts]
      .sort((a, b) => b.length - a.length)
      .map(escaped)
      .join('|') || '(?!)'
  );
}

function peersOf(model: Model): Set<string> {
  const { waits, notices } = model;
  const rows = new Set([
    ...waits.peer.filter((_, wait) => waits.peerKind[wait] === PeerKind.Network),
    ...notices.error.filter((_, notice) => notices.kind[notice] === NoticeKind.KeepsAlive),
  ]);
  return new Set([...rows].map((row) => textOf(model, row)).filter(Boolean));
}

/**
 * Gives the function that anonymises any text of `model`. Each host becomes `host-1`, `host-2` and so
 * on, the same one everywhere, and keeps its port. `knownUsers` are names to remove from paths besides
 * those that the trace shows to have a home.
 */
export function anonymizer(
  model: Model,
  knownUsers: readonly string[] = [],
): (text: string) => string {
  const homes = model.strings.flatMap((text) => text.replace(ROUTE, '').match(HOME) ?? []);
  const users = new RegExp(
    String.raw`(?<=[\\/~-])(?:${anyOf(new Set([...homes, ...knownUsers]))})(?=[\\/-]|$)`,
    'g',
  );
  const peers = peersOf(model);
  // A host such as `redis` is also a word, so only with its port is it replaced within other text.
  const unmistakable = [...peers].filter((peer) => /[.:/]/.test(peer));
  const knownPeers = new RegExp(String.raw`(?<![\w./-])(?:${anyOf(unmistakable)})(?![\w-])`, 'g');
  const standIns = new Map<string, string>();
  const standIn = (address: string): string => {
    const host = address.replace(/^.*@|^\[|\]$/g, '').toLowerCase();
    if (!standIns.has(host)) standIns.set(host, `host-${standIns.size + 1}`);
    return standIns.get(host) as string;
  };
  const hidePeer = (peer: string): string =>
    peer.replace(/^(.+?)(:\d+)?$/s, (_, host, port = '') => standIn(host) + port);

  return (text) => {
    if (peers.has(text)) return hidePeer(text);
    const withoutHosts = text
      .replace(knownPeers, hidePeer)
      .replace(HOSTS, (host) => (/^host-\d+$/.test(host) ? host : standIn(host)));
    if (!/[\\/]/.test(withoutHosts)) return withoutHosts;
    const withoutHomes = ROUTE.test(withoutHosts)
      ? withoutHosts
      : withoutHosts.replace(HOME, USER).replace(ROOT_HOME, `/home/${USER}`);
    return withoutHomes.replace(users, USER);
  };
}
