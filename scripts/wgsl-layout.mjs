// WGSL's rules of alignment and size (section "Memory Layout" of the standard), in 32-bit words.

const roundUp = (value, step) => Math.ceil(value / step) * step;

function typeLayout(type, place) {
  const [, element, count] = type.match(/^array<(\w+), *(\d+)>$/) ?? [];
  if (element) {
    const { align, size, float } = typeLayout(element, place);
    return { align, size: count * roundUp(size, align), float };
  }
  const [, scalar, lanes = 1, suffix] = type.match(/^(?:([fiu])32|vec([234])([fiu]))$/) ?? [];
  if (!scalar && !suffix) throw new Error(`${place}: the layout of ${type} is not known.`);
  return { align: roundUp(lanes, lanes > 2 ? 4 : 1), size: Number(lanes), float: (scalar ?? suffix) === 'f' };
}

/** The fields of a struct of scalars, vectors and arrays of those, in a source without comments. */
export function structLayout(source, struct, file) {
  const body = source.match(new RegExp(`struct ${struct} \\{([^}]*)\\}`))?.[1];
  if (!body || /[@#]/.test(body))
    throw new Error(`${file} needs a struct ${struct} without attributes or conditions.`);
  const fields = [];
  let [end, widest] = [0, 1];
  for (const [, name, type] of body.matchAll(/(\w+): *(\w+(?:<[^>]*>)?)/g)) {
    const { align, size, float } = typeLayout(type, `${file}, ${struct}.${name}`);
    const offset = roundUp(end, align);
    fields.push({ name, offset, float, plain: /^.32$/.test(type) });
    [end, widest] = [offset + size, Math.max(widest, align)];
  }
  return { fields, length: roundUp(end, widest) };
}
