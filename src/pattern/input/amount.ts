import { type Warning, wordedWarning } from '../../support/errors.js';
import { isList } from '../../support/options.js';
import { mention, worded } from '../../support/wording.js';
import { isArrowTable } from './arrow.js';
import type { PointColumns, PointFields } from './point-data.js';
import type { RawColumns } from './read-columns.js';

/** What the amounts are called: the name that they came with, or else that of their field. */
export function amountNameOf(data: unknown, { amount = 'amount' }: PointFields<never>): string {
  const { amountName } = data as PointColumns;
  if (amount === 'amount' && typeof amountName === 'string') return amountName || 'amount';
  return typeof amount === 'string' ? amount : 'amount';
}

/** Other marks are read by their column's name alone, so say where this one is not. */
export function unreadAmountWarnings(data: unknown, fields: PointFields<never>, read: RawColumns): Warning[] {
  const { amount } = data as PointColumns;
  const isUnread = isArrowTable(data)
    ? data.getChild('amount' as never) && !Object.values(fields).includes('amount')
    : isList(amount) && !Object.values(read).includes(amount);
  if (!isUnread || (fields.x ?? fields.position) !== undefined || read.weight || read.amount) return [];
  const message = worded`The column "amount" was not read, so each point counts once. To map the amounts, give ${mention('amount', 'amount')}.`;
  return [wordedWarning('unused-amount', message)];
}
