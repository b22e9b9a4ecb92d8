/** An option that a message speaks of, by its path ('grid.cells'), and the value that it advises, if any. */
export interface OptionMention {
  readonly option: string;
  readonly value?: string | number | boolean;
  /** Set where the message asks for a value that only the user knows. */
  readonly asked?: true;
}

/** A message in pieces, so that each front end can name the options in its own terms. */
export type Wording = readonly (string | OptionMention)[];

export function mention(option: string, value?: OptionMention['value']): OptionMention {
  return value === undefined ? { option } : { option, value };
}

/** Reads "the option band" in a program, and "--band NUMBER" in the command. */
export function askFor(option: string): OptionMention {
  return { option, asked: true };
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
function asCode({ option, value, asked }: OptionMention): string {
  if (value === undefined) return asked ? `the option ${option}` : option;
  const [name, ...owners] = option.split('.').reverse();
  const setting = `${name}: ${typeof value === 'string' ? `'${value}'` : value}`;
  return owners.reduce((inner, owner) => `${owner}: { ${inner} }`, setting);
}

/** `nameOption` gives a front end's own words for an option, where it has any. */
export function messageOf(
  wording: Wording,
  nameOption?: (mention: OptionMention) => string | undefined,
): string {
  return wording
    .map((piece) => (typeof piece === 'string' ? piece : (nameOption?.(piece) ?? asCode(piece))))
    .join('');
}
