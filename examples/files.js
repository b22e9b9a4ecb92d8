/** A week of earthquakes in California: see data/README.md. */
export const earthquakes = new URL('../data/earthquakes.csv', import.meta.url);
export const california = new URL('../data/california.geojson', import.meta.url);
