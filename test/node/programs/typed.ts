interface Spinning {
  readonly milliseconds: number;
}

function spin({ milliseconds }: Spinning): void {
  for (const until = Date.now() + milliseconds; Date.now() < until;); // @spin
}

setTimeout(spin, 1, { milliseconds: 300 }); // @armed
export {};
