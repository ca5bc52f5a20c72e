import fc from 'fast-check';

// The same cases on every run. WEFT_SEED explores others.
fc.configureGlobal({ seed: Number(process.env.WEFT_SEED ?? 1) });

// The programs that tests start write to pipes, whatever colours the test run itself was asked for.
delete process.env.FORCE_COLOR;
