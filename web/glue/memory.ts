// Shared memory is reserved up front, and a small device may refuse as much as is asked.

const PAGE = 65_536;
const LEAST = 2 ** 25;

/** A memory that can grow to `bytes`, or to the largest half, quarter and so on that is granted. */
export function reserve(bytes: number): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 128, maximum: Math.floor(bytes / PAGE), shared: true });
  } catch (error) {
    if (bytes <= LEAST) throw error;
    return reserve(bytes / 2);
  }
}
