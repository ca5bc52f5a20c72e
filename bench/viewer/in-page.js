// Runs in the viewer's page before its own script, and gives the benchmark `weftBench`.
/* global document, requestAnimationFrame, MutationObserver, WheelEvent, PointerEvent */
const nextFrame = () => new Promise(requestAnimationFrame);
const lanes = () => document.querySelector('.lanes');
const canvas = () => document.querySelector('.lanes-canvas');
const isDrawn = () => lanes()?.getAttribute('aria-busy') === 'false';

/** A message posted during a frame arrives once its style, layout and painting are done. */
function frameEnd() {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = resolve;
    port2.postMessage(0);
  });
}

function send(Kind, type, x, y, more) {
  const { left, top, width } = canvas().getBoundingClientRect();
  const place = { clientX: left + x * width, clientY: top + y };
  canvas().dispatchEvent(new Kind(type, { bubbles: true, cancelable: true, ...place, ...more }));
}

const firstPicture = new Promise((resolve) => {
  const observer = new MutationObserver(async () => {
    if (!isDrawn()) return;
    observer.disconnect();
    await frameEnd();
    resolve(performance.now());
  });
  observer.observe(document, { subtree: true, attributeFilter: ['aria-busy'] });
});

/** Sends one input to each frame, and returns how long each frame kept the page's thread. */
async function frames(count, input) {
  const times = [];
  // Asked for a frame ahead, so that the clock starts before the viewer's own callback.
  let started = nextFrame().then(() => performance.now());
  for (let frame = 0; frame < count; frame++) {
    const start = await started;
    started = nextFrame().then(() => performance.now());
    await frameEnd();
    input(frame);
    await Promise.resolve();
    times.push(performance.now() - start);
  }
  return times;
}

globalThis.weftBench = {
  firstPicture,
  zoom: (count, deltaY) =>
    frames(count, () => send(WheelEvent, 'wheel', 0.6, 60, { ctrlKey: true, deltaY })),
  pan: (count) =>
    frames(count, (frame) =>
      send(WheelEvent, 'wheel', 0.6, 60, { deltaX: frame < count / 2 ? 24 : -24 }),
    ),
  scroll: (count) => frames(count, () => (lanes().scrollTop += 90)),
  scrollTable: (count) =>
    frames(count, () => (document.querySelector('.table-scroller').scrollTop += 900)),

  /** The time from a move of the pointer until the tooltip tells of what is under it. */
  async hover(count, kinds = '[data-kind=thread], [data-kind=resource]') {
    const times = [];
    const rows = [...document.querySelectorAll(`.lane-header:is(${kinds})`)];
    for (let move = 0; move < count; move++) {
      canvas().dispatchEvent(new PointerEvent('pointerleave'));
      do await nextFrame();
      while (document.querySelector('.tooltip') || !isDrawn());
      await frameEnd();
      const { top, height } = rows[move % rows.length].getBoundingClientRect();
      const y = top - canvas().getBoundingClientRect().top + height * 0.6;
      const start = performance.now();
      const shown = new Promise((resolve) => {
        const observer = new MutationObserver(
          () => document.querySelector('.tooltip') && done(true),
        );
        const done = (found) => (observer.disconnect(), resolve(found));
        observer.observe(lanes(), { subtree: true, childList: true });
        setTimeout(done, 500, false);
      });
      send(PointerEvent, 'pointermove', 0.1 + ((move * 0.37) % 0.8), y);
      if (await shown) times.push(performance.now() - start);
    }
    return times;
  },
};
