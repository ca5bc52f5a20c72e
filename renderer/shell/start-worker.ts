/** Starts the store's worker. An HTML export has no second file, so it carries the code inline. */
export function startWorker(): Worker {
  const inline = document.getElementById('worker-code')?.textContent;
  if (!inline) return new Worker('worker.js');
  return new Worker(URL.createObjectURL(new Blob([inline], { type: 'text/javascript' })));
}
