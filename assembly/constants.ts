/** Adding this rounds a small f64 to an integer and leaves it in the low half of the bits, faster than a conversion. */
export const ROUNDER: f64 = 6755399441055744;

/** Where a slice has its count of bytes, after its address. */
export const SLICE_LENGTH = 4;
