export * from './inhomogeneous-k.js';
export * from './segregation-test.js';
export * from './temporal-change-test.js';
