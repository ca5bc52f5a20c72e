/** Whether a route is the one that the user named. A path alone stands for it under every method. */
export function isRouteCalled(name: string, wanted: string): boolean {
  return name === wanted || name.replace(/^[A-Z]+ (?=\/)/, '') === wanted;
}
