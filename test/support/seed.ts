import fc from 'fast-check';

// The same cases on every run. WEFT_SEED explores others.
fc.configureGlobal({ seed: Number(process.env.WEFT_SEED ?? 1) });
