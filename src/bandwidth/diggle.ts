import { LambdahatError } from '../support/errors.js';
import type { Selector } from './selector.js';

export const diggle: Selector = () => {
  throw new LambdahatError('invalid-option', 'This method is not available.');
};
