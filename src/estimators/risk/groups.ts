import { labelText } from '../../pattern/input/check-columns.js';
import { requireMark } from '../../pattern/marks.js';
import { ofPositiveWeight, type PatternState } from '../../pattern/state.js';
import { sum } from '../../support/arrays.js';
import { degeneratePattern, describe, optionError } from '../../support/errors.js';
import { invalidOption, isList } from '../../support/options.js';
import { didYouMean, listNames } from '../../support/suggestions.js';
import { mention, worded } from '../../support/wording.js';

type Group = 'cases' | 'controls';

/** The pattern with weight on the cases alone, on the controls alone, and on both as its only two types. */
export type Groups = Readonly<Record<Group | 'both', PatternState>>;

function typesOf(group: Group, given: unknown, labels: readonly string[]): string[] {
  const wanted = Array.from(isList(given) ? given : [given], labelText);
  if (wanted.length === 0 || wanted.includes(''))
    throw invalidOption(group, `one or more of the types ${listNames(labels)}`, given);
  const unknown = wanted.find((label) => !labels.includes(label));
  if (unknown === undefined) return labels.filter((label) => wanted.includes(label));
  const advice = didYouMean(unknown, labels, ` The types are ${listNames(labels)}.`);
  throw optionError(
    worded`${mention(group)} names ${describe(unknown)}, but no point in the window has that type.${advice}`,
  );
}

/** The types of each group, checked. */
export function resolveGroups(
  state: PatternState,
  given: Partial<Record<Group, unknown>>,
): Record<Group, string[]> {
  const { labels } = requireMark(state, 'type', 'Relative risk', 2);
  const cases = typesOf('cases', given.cases, labels);
  const others = labels.filter((label) => !cases.includes(label));
  const controls = given.controls === undefined ? others : typesOf('controls', given.controls, labels);
  const shared = controls.find((label) => cases.includes(label));
  if (shared !== undefined)
    throw optionError(
      worded`${describe(shared)} is in both ${mention('cases')} and ${mention('controls')}. Take it out of one.`,
    );
  if (controls.length === 0)
    throw optionError(worded`${mention('cases')} names every type, which leaves no controls.`);
  return { cases, controls };
}

export function groupsOf(state: PatternState, types: Record<Group, readonly string[]>): Groups {
  const { labels, codes } = state.types!;
  const [cases, controls] = (['cases', 'controls'] as const).map((group) => {
    const members = new Set(types[group]);
    const isMember = Uint8Array.from(labels, (label) => Number(members.has(label)));
    const weights = new Float64Array(codes.length).map(
      (_, j) => isMember[codes[j]] * (state.weights?.[j] ?? 1),
    );
    const totalWeight = sum(weights);
    if (totalWeight > 0) return { ...state, weights, totalWeight };
    throw degeneratePattern(
      `Relative risk needs ${group}${ofPositiveWeight(state)}, but the window holds none.`,
    );
  });
  const isAll = types.cases.length + types.controls.length === labels.length;
  const both = {
    ...state,
    weights: isAll ? state.weights : cases.weights.map((weight, j) => weight + controls.weights[j]),
    totalWeight: cases.totalWeight + controls.totalWeight,
    types: { labels: ['cases', 'controls'], codes: codes.map((_, j) => Number(cases.weights[j] === 0)) },
  };
  return { cases, controls, both };
}
