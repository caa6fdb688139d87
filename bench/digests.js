// A thread actor's module: work that keeps a core busy.
export const digests = () => ({
  grind(seed) {
    let state = seed;
    for (let left = 20_000_000; left > 0; left--) state = (Math.imul(state, 1664525) + 1013904223) ^ (state >>> 7);
    return state;
  },
});
