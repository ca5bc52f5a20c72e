declare module '*.svg' {
  /** The build turns a picture into a `data:` address. */
  const url: string;
  export default url;
}
