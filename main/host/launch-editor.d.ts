declare module 'launch-editor/guess' {
  /** The editor that `launch-editor` would start, with its arguments. */
  export default function guessEditor(): [editor: string | null, ...args: string[]];
}
