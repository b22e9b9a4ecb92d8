import { feature } from 'topojson-client';
import atlas from 'us-atlas/states-10m.json';

/** Stands in for a base map, so that the examples need no network. */
export const states = feature(atlas, atlas.objects.states);
