import { LambdahatError } from '../support/errors.js';
import type { Selector } from './selector.js';

export const likelihood: Selector = () => {
  throw new LambdahatError('invalid-option', 'This method is not available.');
};
