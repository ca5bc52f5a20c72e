// The work that the agent does for each step of a loop is spread thinly. Most of its cost is in
// reaching pages of memory that the processor has lost track of since the last system call. So
// that code and its data have sections of their own, which keep them together in a few pages.
#pragma once

/** Runs for every step, even one that is folded, or for every call of a lock. */
#define HOT __attribute__((section("weft_hot")))
/** Runs for every step that is recorded. */
#define WARM __attribute__((section("weft_warm"), noinline))
/** Keeps a large function that is seldom called from being inlined among those. */
#define COLD __attribute__((cold, noinline))
#define HOT_DATA __attribute__((section(".data.hot")))

#define ALWAYS_INLINE inline __attribute__((always_inline))
