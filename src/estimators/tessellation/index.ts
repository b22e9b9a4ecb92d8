export * from './quadrat-counts.js';
export * from './tessellation-intensity.js';
