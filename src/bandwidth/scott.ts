import { LambdahatError } from '../support/errors.js';
import type { Selector } from './selector.js';

export const scott: Selector = () => {
  throw new LambdahatError('invalid-option', 'This method is not available.');
};
