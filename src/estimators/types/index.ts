export * from './type-probabilities.js';
