import { effect } from '@preact/signals';

/** Paints in the next frame, and again whenever a signal that `paint` read has changed. */
export function paintOnChange(paint: () => void): () => void {
  let stop = (): void => {};
  let frame = 0;
  const paintAndWatch = (): void => {
    let hasPainted = false;
    stop();
    stop = effect(() => {
      // The second run reads nothing, so there is no third before the frame.
      if (hasPainted) frame = requestAnimationFrame(paintAndWatch);
      else paint();
      hasPainted = true;
    });
  };
  paintAndWatch();
  return () => {
    stop();
    cancelAnimationFrame(frame);
  };
}
