/** Where a Jalangi2-style analysis registers its callbacks. */
declare const J$: { analysis: Record<string, () => void> };
