// A device that takes no time. It answers a job's readbacks from a tape of the same job on a real device, so the host
// does all that it would do beside an infinitely fast GPU.

const mapRead = 0x01;
// The library starts with larger submissions on hardware, which is what the replay stands for.
const adapterInfo = { vendor: 'replay' };
const nothing = () => {};

/** `object` with some members replaced. */
function overlay(object, own) {
  const member = (name) => (typeof object[name] === 'function' ? object[name].bind(object) : object[name]);
  return new Proxy(own, { get: (_, name) => own[name] ?? member(name) });
}

/** An object whose other methods do nothing. It has no `then`, or it would pass for a promise. */
const inert = (own = {}) =>
  new Proxy(own, { get: (_, name) => own[name] ?? (name === 'then' ? undefined : nothing) });

/** A real device that adds a copy of each readback to `tape`. */
export function recording(device, tape) {
  function createBuffer(descriptor) {
    const buffer = device.createBuffer(descriptor);
    const mapped = buffer.getMappedRange.bind(buffer);
    if (descriptor.usage & mapRead) buffer.getMappedRange = () => tape[tape.push(mapped().slice(0)) - 1];
    return buffer;
  }
  return overlay(device, { createBuffer });
}

/** Plays `tape` back on its `device`, and counts what passes between that and the host. */
export class Replay {
  readbacks = 0;
  uploadedBytes = 0;
  #position = 0;
  /** A real upload costs the host one copy. */
  #uploads = new Uint8Array(0);

  constructor(tape, { limits, features }) {
    const encoder = inert({ beginComputePass: () => inert() });
    this.device = inert({
      limits,
      features,
      adapterInfo,
      lost: new Promise(nothing),
      popErrorScope: async () => null,
      createComputePipelineAsync: async () => inert(),
      createCommandEncoder: () => encoder,
      createTexture: () => inert(),
      createBuffer: ({ size }) =>
        inert({ size, mapAsync: async () => {}, getMappedRange: () => this.#read(tape, size) }),
      queue: inert({
        onSubmittedWorkDone: async () => {},
        writeBuffer: (_buffer, _offset, ...source) => this.#upload(...source),
      }),
    });
  }

  rewind(position) {
    this.#position = position;
  }

  resetCounts() {
    this.readbacks = this.uploadedBytes = 0;
  }

  #read(tape, size) {
    const bytes = tape[this.#position++];
    if (bytes?.byteLength !== size)
      throw new Error('The replay asked for a readback that is not on the tape.');
    this.readbacks++;
    return bytes;
  }

  #upload(data, first = 0, count = (data.length ?? data.byteLength) - first) {
    const unit = data.BYTES_PER_ELEMENT ?? 1;
    const bytes = new Uint8Array(data.buffer ?? data, (data.byteOffset ?? 0) + first * unit, count * unit);
    if (bytes.length > this.#uploads.length) this.#uploads = new Uint8Array(bytes.length);
    this.#uploads.set(bytes);
    this.uploadedBytes += bytes.length;
  }
}
