// Every variant of a shader, from the fields that its template reads.

const range = (first, last, step = 1) =>
  Array.from({ length: (last - first) / step + 1 }, (_, i) => first + i * step);
const asRun = 'the one value that the jobs give it';

/** The values of the fields that are pasted into a shader's text. Any other field is only tested, by `#if`. */
const pastedValues = {
  groups: range(1, 4),
  lane: ['', '.x'],
  lanes: ['f32', 'vec4f'],
  leafSize: [16],
  leaveOneOut: [false, true],
  order: range(4, 8, 2),
  quads: range(0, 8),
  sliverFields: asRun,
};

function fieldsOf(template) {
  const fields = new Set();
  template(new Proxy({}, { get: (_, name) => void fields.add(name) }));
  return [...fields];
}

function valuesOf(field, used) {
  const values = pastedValues[field] ?? [false, true];
  if (values !== asRun) return values;
  const given = new Set(used.map((variant) => variant[field]).filter((value) => value !== undefined));
  if (given.size !== 1) throw new Error(`The jobs gave ${field} ${given.size} values, not one.`);
  return [...given];
}

/** Throws unless the fields that `source`, the text of all templates, pastes in are those that have values here. */
export function requireValues(source) {
  for (const [, field] of source.matchAll(/(?<!#if |#elif )\$\{variant\.(\w+)\}/g))
    if (!pastedValues[field]) throw new Error(`List the values of ${field} in scripts/naga/variants.js.`);
}

/** Each distinct text of a template, with a variant that gives it. `used` are the variants that real jobs asked for. */
export function variantsOf(template, used) {
  let variants = [{}];
  for (const field of fieldsOf(template))
    variants = valuesOf(field, used).flatMap((value) =>
      variants.map((rest) => ({ ...rest, [field]: value })),
    );
  return new Map(variants.map((variant) => [template(variant), variant]));
}
