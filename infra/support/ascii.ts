/** Lets a short run skip the patterns with Unicode properties, which take a millisecond each to compile. */
export const isPlainAscii = (text: string): boolean => /^[ -~]*$/.test(text);
