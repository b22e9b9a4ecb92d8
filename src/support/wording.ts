/** An option that a message speaks of, by its path ('grid.cells'), and the value that it advises, if any. */
export interface OptionMention {
  readonly option: string;
  readonly value?: string | number | boolean;
}

/** A message in pieces, so that each front end can name the options in its own terms. */
export type Wording = readonly (string | OptionMention)[];

export function mention(option: string, value?: OptionMention['value']): OptionMention {
  return value === undefined ? { option } : { option, value };
}

/** A template tag, as in worded`Use ${mention('backend', 'cpu')}.` */
export function worded(
  texts: TemplateStringsArray,
  ...inserts: (string | number | OptionMention | Wording)[]
): Wording {
  return texts.flatMap((text, i) => {
    const insert = inserts[i] ?? [];
    return [text, typeof insert === 'number' ? String(insert) : insert].flat();
  });
}

/** As a program would write it: `grid.cells`, or `grid: { cells: 'mean' }`. */
function asCode({ option, value }: OptionMention): string {
  if (value === undefined) return option;
  const [name, ...owners] = option.split('.').reverse();
  const setting = `${name}: ${typeof value === 'string' ? `'${value}'` : value}`;
  return owners.reduce((inner, owner) => `${owner}: { ${inner} }`, setting);
}

export function messageOf(wording: Wording, nameOption = asCode): string {
  return wording.map((piece) => (typeof piece === 'string' ? piece : nameOption(piece))).join('');
}
