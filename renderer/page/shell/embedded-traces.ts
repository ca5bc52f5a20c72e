/** Reads back what core/export/html-page.ts put into an exported page. */
export function embeddedTraces(): File[] {
  return [...document.querySelectorAll<HTMLElement>('[data-trace]')].map((holder) => {
    const parts = [...holder.children].map((part) => new Blob([decode(part.textContent ?? '')]));
    holder.remove();
    return new File(parts, decodeURIComponent(holder.dataset.trace ?? ''));
  });
}

function decode(base64: string): Uint8Array<ArrayBuffer> {
  // A page that was cut short ends in the middle of a group of four.
  const text = atob(base64.slice(0, base64.length - (base64.length % 4)));
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}
