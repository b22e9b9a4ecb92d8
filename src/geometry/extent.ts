/** [xmin, ymin, xmax, ymax] */
export type Extent = readonly [number, number, number, number];
