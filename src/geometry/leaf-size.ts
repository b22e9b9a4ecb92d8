/** The points in a leaf of a point tree. It has a file of its own because wasm/ compiles it too. */
export const leafSize = 16;
