/** Bun has no heap limit, so an executor may grow to this many heaps: room for garbage, kernels and stored blocks. */
export const HEAPS_ON_BUN = 4;
