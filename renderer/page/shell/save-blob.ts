/** Saves as a download, which the desktop app turns into its Save dialog. */
export function saveBlob(name: string, blob: Blob): void {
  const url = URL.createObjectURL(blob);
  saveUrl(name, url);
  // A download that has begun keeps its bytes, but nothing tells the page when that is.
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

export function saveUrl(name: string, url: string): void {
  Object.assign(document.createElement('a'), { download: name, href: url }).click();
}
