/** One kind of thing that is worked out from an unchanging owner, such as the tree over some points. */
export interface CacheSlot<Owner extends object, Value> {
  get(owner: Owner): Value | undefined;
  set(owner: Owner, value: Value): void;
}

/** All that is kept between calls for patterns, their columns and their windows. An entry dies with its owner. */
let store = new WeakMap<object, Map<object, unknown>>();

export function cacheSlot<Owner extends object, Value>(): CacheSlot<Owner, Value> {
  const slot: CacheSlot<Owner, Value> = {
    get: (owner) => store.get(owner)?.get(slot) as Value | undefined,
    set: (owner, value) => void cached(store, owner, () => new Map()).set(slot, value),
  };
  return slot;
}

/** Empties every slot. It is safe during a call, which goes on with what it holds and makes the rest again. */
export function dropCaches(): void {
  store = new WeakMap();
}

interface Cache<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

/** The entry for `key`, made on first use. */
export function cached<Key, Value>(cache: Cache<Key, Value>, key: Key, make: () => Value): Value {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = make()));
  return value;
}

/** The same for work that pauses. Only a finished value is kept, so one call's abort cannot fail another. */
export async function cachedAsync<Key, Value>(
  cache: Cache<Key, Value>,
  key: Key,
  make: () => Promise<Value>,
): Promise<Value> {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = await make()));
  return value;
}
