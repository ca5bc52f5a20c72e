import { SHORTCUTS } from './keys';
import type { Scene } from './scene';

/** By `KeyboardEvent.code`, so that they lie together on any layout: zoom and pan per second. */
const MOTIONS: Readonly<Record<string, readonly [zoom: number, pan: number]>> = {
  KeyW: [4, 0],
  KeyS: [-4, 0],
  KeyA: [0, -1.1],
  KeyD: [0, 1.1],
};
/** A tap moves as far as holding the key for this long. */
const TAP_SECONDS = 0.08;

/** Where several timelines are on one page, the keys go to the one that was used last. */
const listeners: Scene[] = [];

export function claimKeys(scene: Scene): void {
  const at = listeners.indexOf(scene);
  if (at > 0) listeners.unshift(...listeners.splice(at, 1));
}

function isTyping({ target }: Event): boolean {
  return (
    target instanceof Element &&
    target.closest('input:not([type=checkbox]), textarea, select, dialog') !== null
  );
}

export function listenForKeys(scene: Scene, lanes: HTMLElement): () => void {
  const { view } = scene.store;
  const held = new Set<string>();
  const stop = new AbortController();
  let frame = 0;

  const move = (code: string, seconds: number): void => {
    const [zoom, pan] = MOTIONS[code];
    const pointer = scene.pointer.peek();
    if (pan) view.pan(pan * seconds);
    else view.zoom(Math.exp(zoom * seconds), pointer ? pointer.x / scene.size.peek().width : 0.5);
  };
  const glide = (since: number): void => {
    frame = requestAnimationFrame((now) => {
      const seconds = Math.min((now - since) / 1000, TAP_SECONDS);
      if (seconds > 0) for (const code of held) move(code, seconds);
      if (held.size > 0) glide(Math.max(now, since));
    });
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    if (listeners[0] !== scene || event.defaultPrevented || isTyping(event)) return;
    if (event.ctrlKey || event.metaKey || lanes.offsetParent === null) return;
    if (event.code in MOTIONS && !event.altKey) {
      event.preventDefault();
      if (held.has(event.code)) return;
      held.add(event.code);
      move(event.code, TAP_SECONDS);
      cancelAnimationFrame(frame);
      glide(performance.now() + TAP_SECONDS * 1000);
      return;
    }
    const isLetter = /^[a-z]$/i.test(event.key);
    const modifier = event.altKey ? 'Alt+' : event.shiftKey && isLetter ? 'Shift+' : '';
    const key = modifier + (isLetter ? event.key.toUpperCase() : event.key);
    const inLanes = event.target === document.body || lanes.contains(event.target as Node);
    const shortcut = SHORTCUTS.find((it) => it.keys.includes(key) && (inLanes || !it.inLanes));
    if (!shortcut) return;
    event.preventDefault();
    void shortcut.run(scene, shortcut.keys.indexOf(key));
  };

  listeners.unshift(scene);
  addEventListener('keydown', onKeyDown, { signal: stop.signal });
  addEventListener('keyup', ({ code }) => held.delete(code), { signal: stop.signal });
  addEventListener('blur', () => held.clear(), { signal: stop.signal });
  return () => {
    listeners.splice(listeners.indexOf(scene), 1);
    cancelAnimationFrame(frame);
    stop.abort();
  };
}
